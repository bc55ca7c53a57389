"""Walking along branches and finding their events. A model is known here only as a `Curve`."""
