"""The kinds of step: each one's settings, and how it applies the lower packages to a state."""
