"""The part as it is drawn, and the one way from it to a model."""
