"""Keep link ends on their carriers from one run, or one collector, to the next."""

from collections.abc import Iterable, Mapping
from typing import NamedTuple

from monitor.collect.snmp.targets import SnmpTarget
from monitor.model.bindings import Bound, LinkEnd
from monitor.operations.fleet import Fleet, Inventory
from monitor.store import bindings, links


class Recalled(NamedTuple):
    valid: dict[LinkEnd, Bound]
    outdated: dict[bindings.Key, Bound]  # for `forget`


def recall(fleet: Fleet, inventory: Inventory, targets: Iterable[SnmpTarget]) -> Recalled:
    """`targets` are all those of the inventory, whichever collector polls them. Writes nothing."""
    with fleet.database.read() as tx:
        stored = bindings.read(tx)
        is_current = links.inventory_version(tx) == inventory.version
    valid = {}
    for target in targets:
        key = inventory.by_id[target.link].key, target.end
        if key in stored and stored[key].address == target.address:
            valid[target.link, target.end] = stored.pop(key)
    # Another collector may already have bound an end of links that are newer than ours.
    return Recalled(valid, stored if is_current else {})


def remember(fleet: Fleet, changed: Mapping[LinkEnd, Bound]) -> None:
    in_use = fleet.inventory().by_id
    by_key = {
        (in_use[link].key, end): bound for (link, end), bound in changed.items() if link in in_use
    }
    with fleet.database.write() as tx:
        bindings.save(tx, by_key)


def forget(fleet: Fleet, outdated: Mapping[bindings.Key, Bound]) -> None:
    with fleet.database.write() as tx:
        bindings.remove(tx, outdated)
