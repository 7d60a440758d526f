"""An alert: one spell in which something was wrong with a link."""

from dataclasses import dataclass
from enum import StrEnum

from monitor.model.ends import Direction


class Kind(StrEnum):
    LINK_DOWN = "link_down"
    RADIO_SILENT = "radio_silent"
    BELOW_DESIGN = "below_design"
    MARGIN_SHORT = "margin_short"


class Severity(StrEnum):
    CRITICAL = "critical"
    WARNING = "warning"


class Origin(StrEnum):
    LIVE = "live"
    HISTORY = "history"  # found by replaying stored samples; notifies nobody


@dataclass(slots=True, kw_only=True)
class Alert:
    id: int | None = None  # None until it is stored
    link_key: int
    direction: Direction
    kind: Kind
    severity: Severity
    origin: Origin
    raised_at_ms: int
    cleared_at_ms: int | None = None
    summary: str
