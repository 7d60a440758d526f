"""What a user can do. The command line and the API both call these; all of them block."""
