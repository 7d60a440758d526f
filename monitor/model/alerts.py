"""An alert: one spell in which something was wrong with a link."""

from dataclasses import dataclass
from enum import StrEnum

from monitor.model.ends import Direction


class Kind(StrEnum):
    LINK_DOWN = "link_down"
    RADIO_SILENT = "radio_silent"
    BELOW_DESIGN = "below_design"
    MARGIN_SHORT = "margin_short"
    DEEP_FADE = "deep_fade"
    MARGIN_ERODED = "margin_eroded"
    REFERENCE_OUTDATED = "reference_outdated"
    FADING_ABOVE_PREDICTION = "fading_above_prediction"
    OUTAGE_BUDGET_SPENT = "outage_budget_spent"
    MODULATION_DEGRADED = "modulation_degraded"
    INTERFERENCE_SUSPECTED = "interference_suspected"


class Severity(StrEnum):
    CRITICAL = "critical"
    WARNING = "warning"
    INFO = "info"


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

    @property
    def slot(self) -> "Slot":
        return slot_of(self.direction, self.kind)


# A slot holds one open alert at most. A link that is out has one alert, not one a direction.
Slot = tuple[Direction | None, Kind]
OUTAGES = (Kind.LINK_DOWN, Kind.RADIO_SILENT)


def slot_of(direction: Direction, kind: Kind) -> Slot:
    return None if kind in OUTAGES else direction, kind
