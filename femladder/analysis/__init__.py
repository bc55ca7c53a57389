"""The solves behind each command, for a design. `view` shows what they find."""
