"""The long-running process. `run` wires the parts together."""
