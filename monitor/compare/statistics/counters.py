"""Read outage from a radio's count of unavailable seconds (UAS)."""

from typing import Any

from monitor.model.times import DAY_MS, MINUTE_MS, SECOND_MS

RECORD_MS = 15 * MINUTE_MS
# A counter that restarts every quarter hour may have restarted unseen in a longer step.
_LONGEST_RESTARTING_STEP_MS = 6 * MINUTE_MS


def is_sound_step(step_ms: Any, rise_s: Any, restarts: Any) -> Any:
    """Whether the rise between two readings is the outage between them. Scalars or arrays.

    A running counter also tells of a gap in the polls. One that fell was reset. Some radios add
    a whole record at a time, so a rise may exceed its step by that much.
    """
    longest_ms = DAY_MS + restarts * (_LONGEST_RESTARTING_STEP_MS - DAY_MS)
    return (step_ms <= longest_ms) & (rise_s >= 0) & (rise_s * SECOND_MS <= step_ms + RECORD_MS)
