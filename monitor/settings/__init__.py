"""Settings, from `fadewatch.toml` and `FADEWATCH_…` variables."""
