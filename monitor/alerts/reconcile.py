"""Fit the alerts of a full replay to those that are already stored."""

from collections import defaultdict
from collections.abc import Iterable, Sequence
from dataclasses import replace

from monitor.model.alerts import Alert, Origin, Slot
from monitor.model.times import LATEST_MS


def reconcile(
    stored: Sequence[Alert], replayed: Sequence[Alert], from_ms: int = 0
) -> tuple[list[Alert], list[Alert]]:
    """Return the alerts to withdraw and those to save.

    People have seen the live alerts, so these stand, and the replay adds no twin to one. The
    alerts of earlier replays give way to the new one, which knows more; those that it confirms
    keep their ids. Those that ended before `from_ms`, where the replay began, stay as they are.
    """
    stored = [alert for alert in stored if _lasts_to(alert, from_ms)]
    replayed = [alert for alert in replayed if _lasts_to(alert, from_ms)]
    live: defaultdict[Slot, list[Alert]] = defaultdict(list)
    earlier = {}
    for alert in stored:
        if alert.origin is Origin.LIVE:
            live[alert.slot].append(alert)
        else:
            earlier[alert.slot, alert.raised_at_ms] = alert
    to_save = []
    for alert in replayed:
        twins = [other for other in live[alert.slot] if _overlap(alert, other)]
        # What is still wrong must stay open, even if an old live alert for it has cleared.
        if twins and (alert.cleared_at_ms is not None or any(map(_is_open, twins))):
            continue
        confirmed = earlier.pop((alert.slot, alert.raised_at_ms), None)
        if (renewed := replace(alert, id=confirmed.id if confirmed else None)) != confirmed:
            to_save.append(renewed)
    return list(earlier.values()), to_save


def open_at(stored: Iterable[Alert], time_ms: int) -> list[Alert]:
    """One for each slot. An earlier replay's comes before a live one, which stands in any case."""
    spanning = [each for each in stored if each.raised_at_ms < time_ms and _lasts_to(each, time_ms)]
    spanning.sort(key=lambda alert: alert.origin is Origin.HISTORY)
    return list({alert.slot: alert for alert in spanning}.values())


def _lasts_to(alert: Alert, time_ms: int) -> bool:
    return alert.cleared_at_ms is None or alert.cleared_at_ms >= time_ms


def _is_open(alert: Alert) -> bool:
    return alert.cleared_at_ms is None


def _overlap(one: Alert, other: Alert) -> bool:
    return max(one.raised_at_ms, other.raised_at_ms) <= min(
        one.cleared_at_ms or LATEST_MS, other.cleared_at_ms or LATEST_MS
    )
