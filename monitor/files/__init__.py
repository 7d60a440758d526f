"""The one reading layer for users' files: link lists, mode tables, profiles and history."""
