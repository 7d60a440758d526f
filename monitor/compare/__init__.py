"""Hold measurements against the design. Arrays in, findings out, no I/O."""
