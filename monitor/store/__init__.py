"""Tables, writes, compaction and queries: the only place that knows SQL."""
