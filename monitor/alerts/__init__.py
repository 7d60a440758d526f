"""Turn findings into alerts."""
