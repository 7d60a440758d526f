"""Find out what a radio is: its family and its carriers."""

from collections.abc import Iterable
from dataclasses import dataclass

from monitor.collect.snmp.carriers import Carrier, find_carriers
from monitor.collect.snmp.catalog import Catalog, unknown_family
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.family import Family, Match
from monitor.collect.snmp.raw import as_text
from monitor.collect.snmp.reader import OIDS_PER_REQUEST, Reader
from monitor.model.bindings import Bound
from monitor.model.readings import State

SYS_DESCR = "1.3.6.1.2.1.1.1.0"
SYS_OBJECT_ID = "1.3.6.1.2.1.1.2.0"
SYS_UPTIME = "1.3.6.1.2.1.1.3.0"


@dataclass(frozen=True, slots=True)
class Survey:
    family: Family
    carriers: list[Carrier]
    sys_object_id: str
    sys_descr: str
    # False where only the link file says that this is the family.
    is_recognised: bool = True


def families_for(catalog: Catalog, profile: str | None) -> list[Family]:
    if not profile:
        return [family for variants in catalog.values() for family in variants]
    if profile.lower() not in catalog:
        raise PollError(State.MISCONFIGURED, unknown_family(profile, tuple(catalog)))
    return catalog[profile.lower()]


def remembered_survey(catalog: Catalog, bindings: Iterable[Bound | None]) -> Survey | None:
    """What an earlier run knew of a radio that may show nothing while no peer is connected."""
    for bound in filter(None, bindings):
        for family in catalog.get(bound.family, ()):
            if family.name == bound.variant and family.carriers.are_peers:
                return Survey(family, [], bound.sys_object_id, "")
    return None


async def survey_radio(
    reader: Reader, catalog: Catalog, profile: str | None, earlier: Survey | None = None
) -> Survey:
    families = families_for(catalog, profile)
    reader.forget()
    system = await reader.get([SYS_DESCR, SYS_OBJECT_ID])
    object_id, descr = as_text(system.get(SYS_OBJECT_ID)), as_text(system.get(SYS_DESCR))

    async def carriers_of(family: Family) -> list[Carrier]:
        reader.forget()
        reader.oids_per_request = family.oids_per_request or OIDS_PER_REQUEST
        return await find_carriers(reader, family)

    fitting = [family for family in families if _fits(family.match, object_id, descr)]
    fitting.sort(key=lambda family: _rank(family.match), reverse=True)
    without_rows = None
    for family in fitting:
        if family.match.has and not await reader.column(family.match.has, most=1):
            continue
        carriers = await carriers_of(family)
        if carriers or family.match.has:
            return Survey(family, carriers, object_id, descr)
        without_rows = without_rows or family
    if earlier and earlier.is_recognised and earlier.sys_object_id == object_id:
        # A table of peers is gone while no peer is connected.
        return Survey(earlier.family, await carriers_of(earlier.family), object_id, descr)
    # Radios are resold under other names, and new models keep the old tables.
    for family in families:
        if carriers := await carriers_of(family):
            return Survey(family, carriers, object_id, descr)
    if without_rows or profile:
        return Survey(without_rows or families[0], [], object_id, descr, is_recognised=False)
    raise PollError(
        State.UNKNOWN_FAMILY,
        f"Unknown family: the device answers (sysObjectID {object_id or 'missing'}), but is no "
        "radio that Fadewatch knows. Check the address and that the credential may read the "
        "maker's objects, or describe the radio in a family file in snmp.families_dir."
        + idle_hint(fitting, object_id, descr),
    )


def idle_hint(families: Iterable[Family], object_id: str, descr: str) -> str:
    """A sentence to append, where only its peers' rows would tell the device from a router."""
    for family in families:
        is_known_by_peers = family.match.has == family.values[family.level_quantity].oid
        fits = _fits(family.match, object_id, descr)
        if family.carriers.are_peers and is_known_by_peers and fits:
            return f" It may also be a {family.name} that has no far end connected yet."
    return ""


def _fits(match: Match, object_id: str, descr: str) -> bool:
    if match.sys_object_id and not any(
        f"{object_id}.".startswith(f"{prefix}.") for prefix in match.sys_object_id
    ):
        return False
    if match.sys_descr and not match.sys_descr.search(descr):
        return False
    return bool(match.sys_object_id or match.sys_descr or match.has)


def _rank(match: Match) -> tuple[int, int]:
    conditions = (match.sys_object_id, match.sys_descr, match.has)
    return match.priority, sum(map(bool, conditions))
