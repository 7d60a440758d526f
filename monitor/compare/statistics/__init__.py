"""Fade statistics against the prediction. docs/statistics.md gives the methods."""
