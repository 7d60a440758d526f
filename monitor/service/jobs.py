"""The service's recurring work. Each step runs in a thread, and short steps let it stop soon."""

import asyncio
import logging
import time
from collections import defaultdict
from collections.abc import Iterable
from itertools import chain

from monitor.collect.snmp.collector import SnmpCollector
from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.times import DAY_MS, now_ms
from monitor.operations import bindings, retention, upkeep
from monitor.operations.fleet import Fleet, Inventory
from monitor.operations.links import snmp_targets
from monitor.operations.live import judge_live
from monitor.operations.replay import replay_waiting, waiting_for_replay
from monitor.operations.snapshot import fading_links
from monitor.service.clock import Clock
from monitor.service.member import Member
from monitor.service.shares import RegionTargets
from monitor.service.trouble import Trouble
from monitor.service.writer import Writer

log = logging.getLogger(__name__)

_LOOK_EVERY_S = 1.0
_SHARES_EVERY_S = 0.1
_JUDGE_REST_S = 0.5
_FADING_EVERY_S = 3.0
_UPKEEP_EVERY_S = 300.0
_BINDINGS_A_COMMIT = 2000


async def watch_clock(clock: Clock) -> None:
    while True:
        clock.now_ms()
        await asyncio.sleep(_LOOK_EVERY_S)


async def follow_inventory(
    fleet: Fleet, writer: Writer, snmp: SnmpCollector, member: Member
) -> None:
    """Notice changes to the links, whichever process makes them, and to our share of them."""
    trouble, version, members = Trouble("Reading the links"), -1, None
    in_force_ms = range(0)
    forgetting, recalled = Trouble("Forgetting old carriers"), bindings.Recalled({}, {})
    while True:
        shares, look_at_s = member.shares, time.monotonic() + _LOOK_EVERY_S
        with trouble.caught():
            inventory = await asyncio.to_thread(fleet.inventory)
            writer.use(inventory)
            today_ms = now_ms()
            has_changed = (inventory.version, shares.members) != (version, members)
            if has_changed or today_ms not in in_force_ms:
                by_region = await asyncio.to_thread(_targets, inventory, today_ms)
                own = await asyncio.to_thread(shares.targets, by_region)
                # Before the first poll of an end, or that poll would choose a carrier afresh.
                everyones = chain.from_iterable(chain.from_iterable(by_region.values()))
                recalled = await asyncio.to_thread(bindings.recall, fleet, inventory, everyones)
                snmp.set_targets(own, recalled.valid)
                if inventory.version != version:
                    for region in sorted(shares.own.regions - by_region.keys()):
                        log.warning("No link with a host is in region %r. Check --region.", region)
                in_force_ms = await asyncio.to_thread(inventory.unchanged_ms, today_ms)
                version, members = inventory.version, shares.members
        if recalled.outdated:
            with forgetting.caught():
                await asyncio.to_thread(bindings.forget, fleet, recalled.outdated)
                recalled.outdated.clear()
        while member.shares.members == shares.members:
            if time.monotonic() >= look_at_s:
                break
            await asyncio.sleep(_SHARES_EVERY_S)


def _targets(inventory: Inventory, today_ms: int) -> RegionTargets:
    by_region: defaultdict[str, list[list[SnmpTarget]]] = defaultdict(list)
    for link in inventory.by_id.values():
        design = link.revision_at(today_ms).design
        if ends := snmp_targets(design):
            by_region[(design.region or "").strip().casefold()].append(ends)
    return by_region


async def remember_bindings(fleet: Fleet, snmp: SnmpCollector) -> None:
    trouble = Trouble("Remembering the links' carriers")
    while True:
        await asyncio.sleep(_LOOK_EVERY_S)
        with trouble.caught():
            await store_bindings(fleet, snmp)


async def store_bindings(fleet: Fleet, snmp: SnmpCollector) -> None:
    while changed := snmp.unstored_bindings(_BINDINGS_A_COMMIT):
        await asyncio.to_thread(bindings.remember, fleet, changed)
        snmp.mark_stored(changed)


async def poll_fades_faster(fleet: Fleet, snmp: SnmpCollector) -> None:
    settings, trouble = fleet.settings.snmp, Trouble("Finding the links in a fade")
    fading: set[str] = set()
    while settings.fast_interval_s < settings.interval_s and settings.max_fast_polls_per_s:
        with trouble.caught():
            if (now_fading := await asyncio.to_thread(fading_links, fleet)) != fading:
                snmp.set_fading(fading := now_fading)
        await asyncio.sleep(_FADING_EVERY_S)


async def judge_readings(fleet: Fleet, member: Member) -> None:
    trouble = Trouble("Judging readings")
    while True:
        with trouble.caught():
            if fleet.database.path is None or not member.collects:
                await member.look()
            await asyncio.to_thread(judge_live, fleet, member.listening())
        await asyncio.sleep(_JUDGE_REST_S)


async def keep_up_history(fleet: Fleet, member: Member, clock: Clock) -> None:
    """Compact every few minutes. At the start and then daily, do the rest for our share."""
    trouble, done = Trouble("Compacting history"), None
    while True:
        with trouble.caught():
            started_ms, shares = clock.now_ms(), member.shares
            steps = upkeep.compact(fleet, started_ms)
            while await asyncio.to_thread(next, steps, None) is not None:
                pass
            compacted_ms = upkeep.compaction_limit_ms(started_ms)
            if done != (due := (compacted_ms // DAY_MS, shares.members)):
                kept_day = retention.first_kept_day(fleet, started_ms) if clock.is_trusted else 0
                await _do_daily_work(fleet, member, compacted_ms, kept_day)
                done = due
        await asyncio.sleep(_UPKEEP_EVERY_S)


async def _do_daily_work(fleet: Fleet, member: Member, compacted_ms: int, kept_day: int) -> None:
    def ours(keys: list[int]) -> Iterable[int]:
        return filter(member.shares.keeps_up, keys)

    for key in ours(await asyncio.to_thread(waiting_for_replay, fleet)):
        await asyncio.to_thread(replay_waiting, fleet, [key], tells=False)
    for key in ours(await asyncio.to_thread(upkeep.links_to_summarise, fleet, compacted_ms)):
        await asyncio.to_thread(upkeep.summarise, fleet, key, compacted_ms)
    for key in ours(await asyncio.to_thread(retention.links_to_expire, fleet, kept_day)):
        await asyncio.to_thread(retention.expire, fleet, key, kept_day)
