"""Who does what. Every process works it out from the same leases, and so all agree."""

import hashlib
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass

from monitor.collect.snmp.schedule import group
from monitor.collect.snmp.targets import SnmpTarget
from monitor.store.leases import Holder, Role

RegionTargets = Mapping[str, Sequence[Sequence[SnmpTarget]]]  # each link's ends, by region


def owner_of(work: str, holders: Iterable[Holder]) -> Holder:
    """Rendezvous hashing: a process that comes or goes moves only its own share."""
    return max(
        holders,
        key=lambda holder: (
            hashlib.sha256(f"{holder.name} {work}".encode()).digest(),
            holder.token,
        ),
    )


@dataclass(frozen=True, slots=True)
class Shares:
    own: Holder
    live: Sequence[Holder]  # with our own
    gone: Sequence[Holder] = ()

    def having(self, role: Role) -> list[Holder]:
        return [holder for holder in self.live if role in holder.roles]

    @property
    def members(self) -> frozenset[tuple[str, frozenset[str], bool]]:
        """While these stay the same, so do the shares."""
        live = {(holder.token, holder.regions, True) for holder in self.live}
        return frozenset(live | {(holder.token, holder.regions, False) for holder in self.gone})

    @property
    def unpolled_regions(self) -> list[str]:
        return sorted(_regions(self.gone) - _regions(self.live))

    def keeps_up(self, link_key: int) -> bool:
        """Whether this process renews the link's summaries, and expires its rows."""
        return owner_of(str(link_key), self.having(Role.COMPARE)).token == self.own.token

    def targets(self, by_region: RegionTargets) -> list[SnmpTarget]:
        own: list[SnmpTarget] = []
        for region, links in by_region.items():
            collectors = self._collectors_of(region)
            if self.own.token not in {holder.token for holder in collectors}:
                continue
            if len(collectors) == 1:
                own += (target for ends in links for target in ends)
                continue
            # Both ends of a link, and the links of one radio, are polled together.
            hosts = {
                host
                for members in group([target.host for target in ends] for ends in links)
                if owner_of(min(members), collectors).token == self.own.token
                for host in members
            }
            own += (target for ends in links if ends[0].host in hosts for target in ends)
        return own

    def mqtt_client_ids(self) -> set[str]:
        """The sessions to serve. A broker goes on dealing messages to a dead process's session."""
        peers = [holder for holder in self.live if holder.mqtt_group == self.own.mqtt_group]
        named: defaultdict[str, list[Holder]] = defaultdict(list)
        for holder in sorted(peers, key=lambda holder: (holder.started_ms, holder.token)):
            named[holder.mqtt_client_id or ""].append(holder)
        owners = {client_id: holders[0] for client_id, holders in named.items()}
        for holder in self.gone:
            if holder.mqtt_group == self.own.mqtt_group and shares_subscription(holder):
                client_id = holder.mqtt_client_id or ""
                owners.setdefault(client_id, owner_of(client_id, peers))
        return {id_ for id_, owner in owners.items() if id_ and owner.token == self.own.token}

    def _collectors_of(self, region: str) -> list[Holder]:
        # A region stays reserved while its collectors are away: no other could reach its radios.
        if region in _regions([*self.live, *self.gone]):
            return [holder for holder in self.live if region in holder.regions]
        return [holder for holder in self.having(Role.COLLECT) if not holder.regions]


def shares_subscription(holder: Holder) -> bool:
    return "/" in (holder.mqtt_group or "")


def _regions(holders: Iterable[Holder]) -> set[str]:
    return {region for holder in holders for region in holder.regions}
