"""The reference: the clear-sky loss that erosion is measured from."""

from dataclasses import dataclass
from typing import Literal

from monitor.model.ends import Direction

Source = Literal["learnt", "accepted", "reset", "adopted"]


@dataclass(frozen=True, slots=True)
class Pin:
    rsl_dbm: float
    loss_db: float | None  # None where the far end gives no TSL


@dataclass(frozen=True, slots=True)
class ReferenceChange:
    """A person's decision. It is stored, so that a replay makes it again at the same time."""

    direction: Direction
    from_ms: int
    source: Source
    pin: Pin | None  # None: learn a new reference
