"""Do the work that stored history has left waiting."""

from collections.abc import Callable

from monitor.operations import upkeep
from monitor.operations.fleet import Fleet
from monitor.operations.replay import replay_waiting, waiting_for_replay


def catch_up(fleet: Fleet, on_progress: Callable[[int, int], None], *, tells: bool = False) -> None:
    """Judge and summarise. `on_progress` is told the links done and the links in all."""
    keys = sorted({*waiting_for_replay(fleet), *upkeep.links_to_summarise(fleet)})
    for done, key in enumerate(keys, start=1):
        replay_waiting(fleet, [key], tells=tells)
        upkeep.summarise(fleet, key)
        on_progress(done, len(keys))
