"""Tell people of alerts: what a message says, and how it travels."""
