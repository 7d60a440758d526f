"""History files: one row for each direction and time."""
