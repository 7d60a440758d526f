"""Alembic migrations. The wheel carries them as `monitor/migrations`."""
