"""The acceptance report: one HTML file that needs nothing else. It works without FastAPI."""
