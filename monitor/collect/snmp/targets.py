"""What to poll: one end of one link."""

from collections.abc import Sequence
from dataclasses import dataclass

from monitor.collect.snmp.address import OUTSIDE_NETWORKS, is_ip, parse_host
from monitor.collect.snmp.catalog import family_files, unknown_family
from monitor.collect.snmp.failure import PollError
from monitor.model.bindings import Address
from monitor.model.ends import End
from monitor.model.errors import InputError
from monitor.settings.snmp import SnmpSettings


@dataclass(frozen=True, slots=True)
class SnmpTarget:
    link: str
    end: End
    host: str  # host, host:port, an IPv6 address or [IPv6]:port
    profile: str | None = None  # a family's id; detected if None
    credential: str | None = None
    carrier: str | None = None  # an index or a name

    @property
    def address(self) -> Address:
        return Address(folded(self.host), folded(self.profile or ""), folded(self.carrier or ""))


def folded(text: str) -> str:
    return " ".join(text.casefold().split())


def check_targets(targets: Sequence[SnmpTarget], settings: SnmpSettings) -> list[str]:
    """One sentence for each fault that will stop polls. Does not use the network."""
    try:
        family_ids = family_files(settings.families_dir).keys()
    except InputError as error:
        return [error.message]
    places: dict[str, list[SnmpTarget]] = {}
    for target in targets:
        faults = []
        if (credential := settings.credential(target.credential)) is None:
            faults.append(unknown_credential(target.credential))
        if target.profile and target.profile.lower() not in family_ids:
            faults.append(unknown_family(target.profile, tuple(family_ids)))
        try:
            host = parse_host(target.host).host
            if credential is not None and is_ip(host) and not credential.may_go_to(host):
                faults.append(OUTSIDE_NETWORKS)
        except PollError as error:
            faults.append(error.detail)
        for fault in faults:
            places.setdefault(fault, []).append(target)
    return [f"{_where(found)}: {fault}" for fault, found in places.items()]


def check_target(target: SnmpTarget, settings: SnmpSettings) -> list[str]:
    return check_targets([target], settings)


def unknown_credential(name: str | None) -> str:
    return (
        f"The settings have no credential named {name!r}. "
        f"Add [snmp.credentials.{name}] to them, or correct the name."
    )


def _where(targets: Sequence[SnmpTarget]) -> str:
    others = f" and {len(targets) - 1} more" if len(targets) > 1 else ""
    return f"Link {targets[0].link}, end {targets[0].end}{others}"
