"""Keep one link end on the same carrier while the radio's indexes change."""

from collections.abc import Sequence

from monitor.collect.snmp.carriers import Carrier
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.survey import Survey
from monitor.model.readings import State

# Two carriers are nearly always one hop. More are a node, with hops to different places.
MOST_CARRIERS_TO_CHOOSE_FROM = 2
_MOST_LISTED = 12


class Binding:
    def __init__(self, wanted: str | None, column: str) -> None:
        self._wanted = _folded(wanted) if wanted else None
        self._column = column
        self._name: str | None = None
        self._index: str | None = None
        self._among = 0
        self.note: str | None = None  # set where the carrier was chosen for the user

    def bind(self, survey: Survey, in_use: Sequence[Carrier]) -> Carrier:
        """`in_use` is the survey's carriers without its empty positions."""
        if not survey.carriers:
            raise _no_rows(survey)
        carrier = self._find(survey, in_use)
        if carrier is None:
            raise self._absence(survey, in_use)
        self._name, self._index = carrier.name or self._name, carrier.index
        self._among = max(self._among, len(in_use))
        return carrier

    def _find(self, survey: Survey, in_use: Sequence[Carrier]) -> Carrier | None:
        carriers = survey.carriers
        if self._name and any(carrier.name for carrier in carriers):
            if found := _named(carriers, _folded(self._name)):
                return found
            # Renamed, or another carrier has taken its index. Alone, it can only be the first.
            if not self._among == len(carriers) == 1:
                return None
        if self._wanted:
            return _named(carriers, self._wanted) or _at(carriers, self._wanted)
        if self._index is not None and len(in_use) != self._among:
            # Never slide to the other carrier because the chosen one has gone.
            return _at(carriers, self._index)
        most = 1 if survey.family.carriers.are_peers else MOST_CARRIERS_TO_CHOOSE_FROM
        if len(in_use) > most:
            return None
        if len(in_use) > 1:
            self.note = (
                f"The radio has carriers {_listed(in_use)}, and the first is read. "
                f"Set {self._column} to choose."
            )
        return (in_use or carriers)[0]

    def _absence(self, survey: Survey, in_use: Sequence[Carrier]) -> PollError:
        choices = f"Set {self._column} to one of {_listed(in_use or survey.carriers)}."
        if self._index is not None:
            if survey.family.carriers.are_peers:
                return _no_rows(survey)
            gone = self._name or self._index
            return PollError(
                State.MISSING_OBJECT,
                f"Missing object: the radio no longer has carrier {gone}. {choices}",
            )
        cause = f"no carrier {self._wanted!r}" if self._wanted else "several carriers"
        return PollError(State.MISCONFIGURED, f"The radio has {cause}. {choices}")


def _no_rows(survey: Survey) -> PollError:
    family = survey.family
    if family.carriers.are_peers and survey.is_recognised:
        return PollError(State.NO_SIGNAL, "The radio reports that the far end is not connected.")
    return PollError(State.MISSING_OBJECT, no_carriers(survey))


def no_carriers(survey: Survey) -> str:
    family = survey.family
    return (
        f"Missing object: the device has no local carrier under "
        f"{family.values[family.level_quantity].oid}, where family {family.id} has its received "
        "level. Check the profile, and that the credential may read the maker's objects."
    )


def _named(carriers: Sequence[Carrier], name: str) -> Carrier | None:
    return next((one for one in carriers if one.name and _folded(one.name) == name), None)


def _at(carriers: Sequence[Carrier], index: str) -> Carrier | None:
    return next((one for one in carriers if _folded(one.index) == _folded(index)), None)


def _folded(text: str) -> str:
    return " ".join(text.casefold().split())


def _listed(carriers: Sequence[Carrier]) -> str:
    return ", ".join(map(str, carriers[:_MOST_LISTED])) + (", …" if carriers[_MOST_LISTED:] else "")
