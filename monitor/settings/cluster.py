"""Settings of the spool and of retention."""

from pathlib import Path

from pydantic import Field

from monitor.settings.section import Section


class SpoolSettings(Section):
    folder: Path | None = None
    max_mb: float = Field(1000, ge=0, le=1e6)


class RetentionSettings(Section):
    raw_days: int | None = Field(None, ge=7, le=36_500)
