"""Which carrier of its radio a link end was last read from."""

from typing import NamedTuple

from monitor.model.ends import End

LinkEnd = tuple[str, End]


class Address(NamedTuple):
    """What the link file says of an end, folded. A binding holds only while this stays the same."""

    host: str
    profile: str
    carrier: str


class Bound(NamedTuple):
    """Stored as JSON, so a new field needs a default."""

    address: Address
    sys_object_id: str
    family: str  # its id
    variant: str  # its name, which tells the variants of one family apart
    row: str  # the carrier's index
    name: str | None
    was_alone: bool  # no other carrier has been seen in use beside it
