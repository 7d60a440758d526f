"""The demo's network: its link file, its history, and what each radio reads at any time."""

import math
from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from monitor.model.ends import Direction, End
from monitor.model.times import DAY_MS, MINUTE_MS, SECOND_MS
from monitor.simulate.network import DAMAGE, DEATH_S, LAST_ANSWER_S, PLANS, SCRIPTED_RAIN, STORIES
from monitor.simulate.noise import Floats, Noise
from monitor.simulate.path import Path
from monitor.simulate.radios import Status
from monitor.simulate.rain import Rain
from monitor.simulate.reception import NO_MODE, Reception, reception

HOST = "127.0.0.1"
COMMUNITY = "public"
HISTORY_DAYS = 90
FINE_HISTORY_DAYS = 2
PAYLOAD_SHARE = 0.8  # of the channel's raw bits, after roll-off and coding


@dataclass(frozen=True, slots=True, kw_only=True)
class History:
    """One direction. An unknown value is NaN, or None for the modulation."""

    time_ms: NDArray[np.int64]
    rsl_dbm: Floats
    tsl_dbm: Floats  # the far end's
    snr_db: Floats
    no_signal: NDArray[np.bool_]
    modulation: NDArray[np.object_]


class DemoFleet:
    """Stories are timed from `now_ms`, so every demo opens on the same scene."""

    def __init__(self, now_ms: int, seed: int = 1) -> None:
        self.now_ms = now_ms
        self.plans = {plan.id: plan for plan in PLANS}
        self.links = list(self.plans)
        self.stories = dict(STORIES)
        rain, noise = Rain(seed, SCRIPTED_RAIN), Noise(seed)
        self._paths = {
            link: Path(plan, rain, noise, DAMAGE.get(link, ()), now_ms / SECOND_MS)
            for link, plan in self.plans.items()
        }

    def link_rows(self, port_of: Mapping[tuple[str, End], int]) -> list[dict[str, object]]:
        """Rows of a link file. They name no credential: the radios take the default one."""
        return [
            plan.row() | {f"{end}_host": f"{HOST}:{port_of[link, end]}" for end in End}
            for link, plan in self.plans.items()
        ]

    def history(self, link: str, direction: Direction) -> History:
        """Up to `now_ms`, or until the receiving radio stopped answering."""
        fine_from_ms = -FINE_HISTORY_DAYS * DAY_MS
        coarse_ms = np.arange(-HISTORY_DAYS * DAY_MS, fine_from_ms, 5 * MINUTE_MS)
        offset_ms = np.concatenate([coarse_ms, np.arange(fine_from_ms, 1, MINUTE_MS)])
        offset_ms = offset_ms[offset_ms / SECOND_MS < _last_answer_s(link, direction.receiver)]
        received = self._reception(link, direction, offset_ms / SECOND_MS)
        family = self.plans[link].family
        no_signal = received.mode == NO_MODE
        names = np.array([*(mode.name for mode in family.modes), None], dtype=object)
        return History(
            time_ms=self.now_ms + offset_ms.astype(np.int64),
            rsl_dbm=np.where(no_signal, np.nan, received.rsl_dbm),
            tsl_dbm=received.tsl_dbm,
            snr_db=np.where(no_signal | (not family.reports_snr), np.nan, received.snr_db),
            no_signal=no_signal,
            modulation=names[received.mode],
        )

    def status(self, link: str, end: End, time_ms: int) -> Status | None:
        """What a radio shows at a time, or None if it no longer answers."""
        time_s = np.array([(time_ms - self.now_ms) / SECOND_MS])
        if time_s[0] >= _last_answer_s(link, end):
            return None
        plan = self.plans[link]
        received = self._reception(link, end.receives, time_s)
        sent = self._reception(link, end.far.receives, time_s)
        mode = None if received.mode[0] == NO_MODE else plan.family.modes[received.mode[0]]
        # Like real ones, a modem without a signal goes on showing its lowest rate.
        bits_per_symbol = (mode or plan.family.modes[0]).bits_per_symbol
        return Status(
            rsl_dbm=float(received.rsl_dbm[0]),
            tsl_dbm=float(sent.tsl_dbm[0]),
            snr_db=float(received.snr_db[0]),
            mode=mode,
            capacity_kbps=round(plan.channel_mhz * 1000 * bits_per_symbol * PAYLOAD_SHARE),
            tx_frequency_khz=round(plan.frequency_ghz * 1e6),
        )

    def _reception(self, link: str, direction: Direction, time_s: Floats) -> Reception:
        loss_db = self._paths[link].loss_db(direction, time_s)
        is_unsent = time_s >= DEATH_S.get((link, direction.sender), math.inf)
        received = reception(self.plans[link], np.where(is_unsent, np.inf, loss_db))
        received.tsl_dbm[is_unsent] = np.nan
        return received


def _last_answer_s(link: str, end: End) -> float:
    return LAST_ANSWER_S.get((link, end), math.inf)
