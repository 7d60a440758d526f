"""Poll one radio for all the link ends that are on it."""

import logging
import random
import time
from collections.abc import Mapping
from concurrent.futures import Executor
from dataclasses import dataclass
from typing import NamedTuple

from monitor.collect.snmp.address import Locator, parse_host
from monitor.collect.snmp.carriers import Carrier
from monitor.collect.snmp.catalog import Catalog
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.measure import Measurement, Outcome
from monitor.collect.snmp.reader import Reader
from monitor.collect.snmp.survey import (
    SYS_UPTIME,
    Survey,
    families_for,
    remembered_survey,
    survey_radio,
)
from monitor.collect.snmp.targets import SnmpTarget, unknown_credential
from monitor.collect.snmp.watch import Watch
from monitor.collect.snmp.wire.session import Value
from monitor.collect.snmp.wire.sessions import Sessions
from monitor.model.readings import Reading, State
from monitor.model.times import SECOND_MS, now_ms
from monitor.settings.snmp import DEFAULT_CREDENTIAL

log = logging.getLogger(__name__)

# Catches a change of indexes that no restart gave away.
SURVEY_LIFETIME_S = 3600
# After this many failed polls a radio gets no retries, and may have restarted unseen.
FAILURES_UNTIL_DEAD = 2
_BUG = "A fault in Fadewatch stopped the poll. The service's log has the details."


class RadioKey(NamedTuple):
    host: str
    credential: str
    profile: str

    @classmethod
    def of(cls, target: SnmpTarget) -> "RadioKey":
        credential = target.credential or DEFAULT_CREDENTIAL
        return cls(target.host.strip(), credential.lower(), (target.profile or "").lower())


@dataclass(frozen=True, slots=True)
class Means:
    """What all radios share."""

    catalog: Catalog
    sessions: Mapping[str, Sessions]
    retries: int
    resolver: Executor | None


class Radio:
    def __init__(self, key: RadioKey, means: Means) -> None:
        self.key = key
        self.watches: list[Watch] = []
        self.failures = 0  # in a row
        self.is_busy = False
        self.polled_at_s = float("-inf")
        self._means = means
        self._locator: Locator | None = None
        self._reader: Reader | None = None
        self._survey: Survey | None = None
        self._survey_until_s = 0.0
        self._oids: list[str] = []
        self._uptime: Value | None = None
        self._time_ms = 0
        self._has_shown_bug = False

    def set_watches(self, watches: list[Watch]) -> None:
        if watches != self.watches:
            self.watches = watches
            self._survey_until_s = 0.0

    async def poll(self, due_s: float) -> list[Reading]:
        """One reading for each link end, whatever happens."""
        watches = self.watches
        try:
            results = await self._read(watches)
            time_ms = self._stamp(due_s)
            readings = []
            for watch, result in zip(watches, results, strict=True):
                if isinstance(result, Measurement):
                    readings += watch.measured(result, time_ms)
                else:
                    readings += watch.readings(result, time_ms)
        except PollError as error:
            failure = Outcome(error.state, error.detail)
        except Exception:
            if not self._has_shown_bug:
                log.exception("The poll of link %s failed.", watches[0].target.link)
            self._has_shown_bug = True
            failure = Outcome(State.EMPTY, _BUG)
        else:
            self.failures = 0
            return readings
        finally:
            if self._reader is not None:
                self._reader.session.close()
        self.failures += 1
        if self._locator is not None and failure.state in (State.TIMEOUT, State.UNREACHABLE):
            self._locator.doubt()
        time_ms = self._stamp(due_s)
        return [reading for watch in watches for reading in watch.readings(failure, time_ms)]

    async def _read(self, watches: list[Watch]) -> list[Measurement | Outcome]:
        reader = await self._connect()
        is_dead = self.failures >= FAILURES_UNTIL_DEAD
        reader.session.attempts = 1 if is_dead else 1 + self._means.retries
        if self._survey and not is_dead and time.monotonic() < self._survey_until_s:
            replies = await reader.get(self._oids)
            if not self._has_restarted(replies):
                results = _results(self._survey, watches, replies)
                if not any(map(_may_have_moved, watches, results)):
                    return results
        self._survey_until_s = 0.0
        if is_dead:
            # One request tells whether it is back. A survey needs many, so it gets its retries.
            await reader.session.get([SYS_UPTIME])
            reader.session.attempts += self._means.retries
        catalog, earlier = self._means.catalog, self._survey
        if earlier is None or not earlier.is_recognised:
            earlier = remembered_survey(catalog, (watch.binding.bound for watch in watches))
        survey = await survey_radio(reader, catalog, self.key.profile, earlier)
        self._survey = survey
        await self._bind(reader, survey, watches)
        replies = await reader.get(self._oids)
        self._uptime = replies.get(SYS_UPTIME)
        if watches is self.watches and all(isinstance(one.carrier, Carrier) for one in watches):
            self._survey_until_s = time.monotonic() + SURVEY_LIFETIME_S * random.uniform(0.5, 1)
        return _results(survey, watches, replies)

    async def _connect(self) -> Reader:
        sessions = self._means.sessions.get(self.key.credential)
        if sessions is None:
            raise PollError(State.MISCONFIGURED, unknown_credential(self.key.credential))
        if self._locator is None:
            families_for(self._means.catalog, self.key.profile)
            self._locator = Locator(parse_host(self.key.host), self._means.resolver)
        address = await self._locator.locate(sessions.credential.may_go_to)
        if self._reader is None or self._reader.session.address != address:
            self._reader = Reader(sessions.to(address))
            self._survey_until_s = 0.0
        return self._reader

    async def _bind(self, reader: Reader, survey: Survey, watches: list[Watch]) -> None:
        in_use = survey.carriers
        if len(in_use) > 1 and any(source.unused for source in survey.family.values.values()):
            replies = await reader.get([oid for carrier in in_use for oid in carrier.oids])
            in_use = [
                one for one in in_use if not Measurement(survey.family, one, replies).is_unused
            ]
        oids = [SYS_UPTIME]
        for watch in watches:
            watch.bind(survey, in_use)
            if isinstance(watch.carrier, Carrier):
                oids += watch.carrier.oids
        self._oids = list(dict.fromkeys(oids))

    def _has_restarted(self, replies: Mapping[str, Value]) -> bool:
        before, self._uptime = self._uptime, replies.get(SYS_UPTIME)
        return isinstance(before, int) and isinstance(self._uptime, int) and self._uptime < before

    def _stamp(self, due_s: float) -> int:
        """Whole seconds at even steps compress best, but two polls must never share a time."""
        exact_ms = now_ms()
        late_ms = int((time.monotonic() - due_s) * SECOND_MS)
        time_ms = exact_ms - late_ms if late_ms < SECOND_MS else exact_ms
        time_ms -= time_ms % SECOND_MS
        if time_ms <= self._time_ms <= exact_ms:
            time_ms = max(exact_ms, self._time_ms + 1)
        self._time_ms = time_ms
        return time_ms


def _results(
    survey: Survey, watches: list[Watch], replies: Mapping[str, Value]
) -> list[Measurement | Outcome]:
    return [
        Measurement(survey.family, watch.carrier, replies)
        if isinstance(watch.carrier, Carrier)
        else watch.carrier
        for watch in watches
    ]


def _may_have_moved(watch: Watch, result: Measurement | Outcome) -> bool:
    if not isinstance(result, Measurement):
        return True
    if result.lacks_level:
        return watch.state is not State.MISSING_OBJECT or not result.values
    # Tables with another index may have had no row while the link was down.
    return watch.state is State.NO_SIGNAL and result.local().state is State.LEVEL
