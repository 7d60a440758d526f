"""The `fadewatch` command. Modules import what is heavy inside the command that needs it."""
