"""The severity and hold times of each kind of alert."""

from dataclasses import dataclass

from monitor.model.alerts import Kind, Severity
from monitor.settings.service import AlertSettings

_FADE_CLEAR_HOLD_S = 600  # the showers of one storm are one alert
_QUALITY_HOLD_S = 3300  # an hour of bins, however the polls fall in them
_QUALITY_CLEAR_HOLD_S = 1500

_SEVERITIES = {
    Kind.LINK_DOWN: Severity.CRITICAL,
    Kind.DEEP_FADE: Severity.INFO,
    Kind.REFERENCE_OUTDATED: Severity.INFO,
}


@dataclass(frozen=True, slots=True)
class HoldTimes:
    raise_s: float = 0
    clear_s: float = 0


def severity_of(kind: Kind) -> Severity:
    return _SEVERITIES.get(kind, Severity.WARNING)


def hold_times(kind: Kind, settings: AlertSettings) -> HoldTimes:
    match kind:
        case Kind.LINK_DOWN:
            return HoldTimes(settings.down_hold_s, settings.down_clear_hold_s)
        case Kind.BELOW_DESIGN | Kind.MARGIN_SHORT:
            return HoldTimes(settings.margin_hold_s, settings.margin_clear_hold_s)
        case Kind.DEEP_FADE:
            return HoldTimes(0, _FADE_CLEAR_HOLD_S)
        case Kind.MODULATION_DEGRADED | Kind.INTERFERENCE_SUSPECTED:
            return HoldTimes(_QUALITY_HOLD_S, _QUALITY_CLEAR_HOLD_S)
    return HoldTimes()  # the others weigh time themselves
