"""The service's recurring work. Each step runs in a thread, and short steps let it stop soon."""

import asyncio
from collections.abc import Callable
from contextlib import suppress

from monitor.collect.snmp.collector import SnmpCollector
from monitor.collect.snmp.targets import SnmpTarget
from monitor.compare.margins import is_fading
from monitor.compare.silence import Listening
from monitor.model.times import DAY_MS, now_ms
from monitor.operations import upkeep
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.links import snmp_targets
from monitor.operations.live import judge_live
from monitor.operations.replay import replay_waiting, waiting_for_replay
from monitor.service.trouble import Trouble
from monitor.service.writer import Writer

_LOOK_EVERY_S = 1.0
_JUDGE_REST_S = 0.2
_TARGETS_EVERY_S = 60.0  # a revision that was dated ahead comes into force without a change
_UPKEEP_EVERY_S = 300.0


async def follow_inventory(fleet: Fleet, writer: Writer, snmp: SnmpCollector) -> None:
    """Notice changes to the links, whichever process makes them."""
    trouble, version, renew_at_s = Trouble("Reading the links"), -1, 0.0
    clock = asyncio.get_running_loop()
    while True:
        with trouble.caught():
            inventory = await asyncio.to_thread(fleet.inventory)
            writer.use(inventory)
            if inventory.version != version or clock.time() > renew_at_s:
                snmp.set_targets(await asyncio.to_thread(_targets, inventory))
                version, renew_at_s = inventory.version, clock.time() + _TARGETS_EVERY_S
        await asyncio.sleep(_LOOK_EVERY_S)


def _targets(inventory: Inventory) -> list[SnmpTarget]:
    today_ms = now_ms()
    designs = (link.revision_at(today_ms).design for link in inventory.by_id.values())
    return [target for design in designs for target in snmp_targets(design)]


async def judge_readings(
    fleet: Fleet, writer: Writer, snmp: SnmpCollector, listening: Callable[[], Listening]
) -> None:
    trouble = Trouble("Judging readings")
    fading: set[str] = set()
    while True:
        with suppress(TimeoutError):
            async with asyncio.timeout(_LOOK_EVERY_S):
                await writer.committed.wait()
        writer.committed.clear()
        # While readings wait in the queue, their absence from the database means nothing.
        if writer.trouble.problem is None:
            with trouble.caught():
                observed = await asyncio.to_thread(judge_live, fleet, listening())
                now_fading = fading - observed.keys()
                now_fading |= {
                    id_ for id_, own in observed.items() if any(map(is_fading, own.values()))
                }
                if now_fading != fading:
                    snmp.set_fading(fading := now_fading)
        await asyncio.sleep(_JUDGE_REST_S)


async def keep_up_history(fleet: Fleet) -> None:
    """Compact every few minutes. At the start and then daily, finish what imports left undone."""
    trouble, done_day = Trouble("Compacting history"), None
    while True:
        with trouble.caught():
            started_ms = now_ms()
            steps = upkeep.compact(fleet, started_ms)
            while await asyncio.to_thread(next, steps, None) is not None:
                pass
            compacted_ms = upkeep.compaction_limit_ms(started_ms)
            if compacted_ms // DAY_MS != done_day:
                for key in await asyncio.to_thread(waiting_for_replay, fleet):
                    await asyncio.to_thread(replay_waiting, fleet, [key])
                for key in await asyncio.to_thread(upkeep.links_to_summarise, fleet, compacted_ms):
                    await asyncio.to_thread(upkeep.summarise, fleet, key, compacted_ms)
                done_day = compacted_ms // DAY_MS
        await asyncio.sleep(_UPKEEP_EVERY_S)
