"""Keep one link end on the same carrier while the radio's indexes change."""

from collections.abc import Sequence

from monitor.collect.snmp.carriers import Carrier
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.survey import Survey, idle_hint
from monitor.collect.snmp.targets import SnmpTarget, folded
from monitor.model.bindings import Bound
from monitor.model.readings import State

# Two carriers are nearly always one hop. More are a node, with hops to different places.
MOST_CARRIERS_TO_CHOOSE_FROM = 2
_MOST_LISTED = 12
_NOT_CONNECTED = "The radio reports that the far end is not connected."


class Binding:
    def __init__(self, target: SnmpTarget, stored: Bound | None = None) -> None:
        self.address = target.address
        self._wanted = self.address.carrier
        self._column = f"{target.end}_carrier"
        self.stored = stored if stored and stored.address == self.address else None
        self.bound = self.stored  # ahead of `stored` until the database has it
        self.note: str | None = None  # set where the carrier was chosen for the user
        self.move: str | None = None  # set where the last `bind` took what may be another carrier

    def bind(self, survey: Survey, in_use: Sequence[Carrier]) -> Carrier:
        """`in_use` is the survey's carriers without its empty positions."""
        if not survey.carriers:
            raise _no_rows(survey)
        last = self.bound
        carrier = self._find(last, survey, in_use) if last else self._choose(survey, in_use)
        if carrier is None:
            raise self._loss(last, survey, in_use) if last else self._no_choice(survey, in_use)
        self.note = self._note(carrier, in_use)
        self.move = self._move(last, survey, carrier) if last else None
        # An empty slot that nobody asked for must not keep the link from the first one in use.
        if last or in_use or self._wanted:
            self.bound = Bound(
                self.address,
                survey.sys_object_id,
                survey.family.id,
                survey.family.name,
                carrier.index,
                carrier.name or (last.name if last and not self.move else None),
                (last is None or last.was_alone) and all(one is carrier for one in in_use),
            )
        return carrier

    def _choose(self, survey: Survey, in_use: Sequence[Carrier]) -> Carrier | None:
        if self._wanted:
            return _named(survey.carriers, self._wanted) or _at(survey.carriers, self._wanted)
        most = 1 if survey.family.carriers.are_peers else MOST_CARRIERS_TO_CHOOSE_FROM
        return (in_use or survey.carriers)[0] if len(in_use) <= most else None

    def _find(self, last: Bound, survey: Survey, in_use: Sequence[Carrier]) -> Carrier | None:
        if last.name and (found := _named(survey.carriers, folded(last.name))):
            return found
        sole = _sole(last, in_use)
        is_other_family = last.family != survey.family.id
        if self._wanted and (sole or is_other_family or self._wanted == folded(last.name or "")):
            return self._choose(survey, in_use)
        if sole and is_other_family and last.sys_object_id != survey.sys_object_id:
            return sole  # a unit of another make has taken the radio's place
        if found := _at(survey.carriers, last.row):
            # Renamed, or another carrier has taken its index. Alone, it can only be the first.
            is_doubtful = is_other_family or (last.name and found.name)
            return found if found is sole or not is_doubtful else None
        # With another index and another name, nothing says that it is the same carrier.
        is_nameless = sole is not None and not (last.name or sole.name)
        return sole if is_nameless and _is_same_table(last, survey) else None

    def _note(self, carrier: Carrier, in_use: Sequence[Carrier]) -> str | None:
        if self._wanted or len(in_use) < MOST_CARRIERS_TO_CHOOSE_FROM:
            return None
        which = "the first" if carrier is in_use[0] else carrier
        return (
            f"The radio has carriers {_listed(in_use)}, and {which} is read. "
            f"Set {self._column} to choose."
        )

    def _move(self, last: Bound, survey: Survey, carrier: Carrier) -> str | None:
        if last.name and carrier.name:
            is_same = folded(last.name) == folded(carrier.name)
        else:
            is_same = last.row == carrier.index
        if is_same and last.family == survey.family.id:
            return None
        return (
            f"Carrier {_described(last)} of family {last.family} has gone, and {carrier} of "
            f"family {survey.family.id} is read in its place. If no unit was swapped, renamed or "
            f"renumbered, check the host and {self._column}."
        )

    def _loss(self, last: Bound, survey: Survey, in_use: Sequence[Carrier]) -> PollError:
        choices = in_use or survey.carriers
        # The link file must change, and it would not if it gave the same index again.
        form = "name" if self._wanted and _at(choices, self._wanted) else "name or index"
        advice = (
            f"To read another, set {self._column} to its {form} and import the link file. "
            f"The radio has {_listed(choices)}."
        )
        may_be_swapped = not self._wanted and _sole(last, in_use)
        if survey.family.carriers.are_peers and _is_same_table(last, survey) and not may_be_swapped:
            return PollError(State.NO_SIGNAL, f"{_NOT_CONNECTED} {advice}")
        return PollError(
            State.MISSING_OBJECT,
            f"Missing object: the radio no longer has carrier {_described(last)}. {advice}",
        )

    def _no_choice(self, survey: Survey, in_use: Sequence[Carrier]) -> PollError:
        cause = f"no carrier {self._wanted!r}" if self._wanted else "several carriers"
        choices = f"Set {self._column} to one of {_listed(in_use or survey.carriers)}."
        return PollError(State.MISCONFIGURED, f"The radio has {cause}. {choices}")


def _no_rows(survey: Survey) -> PollError:
    family = survey.family
    if family.carriers.are_peers and survey.is_recognised:
        return PollError(State.NO_SIGNAL, _NOT_CONNECTED)
    return PollError(State.MISSING_OBJECT, no_carriers(survey))


def no_carriers(survey: Survey) -> str:
    family = survey.family
    return (
        f"Missing object: the device has no local carrier under "
        f"{family.values[family.level_quantity].oid}, where family {family.id} has its received "
        "level. Check the profile, and that the credential may read the maker's objects."
    ) + idle_hint([family], survey.sys_object_id, survey.sys_descr)


def _sole(last: Bound, in_use: Sequence[Carrier]) -> Carrier | None:
    """The carrier of a radio that has never had more than one."""
    return in_use[0] if last.was_alone and len(in_use) == 1 else None


def _is_same_table(last: Bound, survey: Survey) -> bool:
    return (last.family, last.variant) == (survey.family.id, survey.family.name)


def _named(carriers: Sequence[Carrier], name: str) -> Carrier | None:
    return next((one for one in carriers if one.name and folded(one.name) == name), None)


def _at(carriers: Sequence[Carrier], index: str) -> Carrier | None:
    return next((one for one in carriers if folded(one.index) == folded(index)), None)


def _described(bound: Bound) -> str:
    return str(Carrier(bound.row, bound.name, ()))


def _listed(carriers: Sequence[Carrier]) -> str:
    return ", ".join(map(str, carriers[:_MOST_LISTED])) + (", …" if carriers[_MOST_LISTED:] else "")
