"""What a design expects of one direction: all that the comparison needs to know of it."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True, slots=True, kw_only=True)
class Expectation:
    design_rsl_dbm: float | None = None  # in clear air, when the far end sends design_tx_dbm
    design_tx_dbm: float | None = None
    threshold_dbm: float | None = None  # of the most robust mode
    # True where the design declares that the far end holds power back (ATPC, or power per mode).
    has_power_reserve: bool = False
    highest_tx_dbm: float | None = None  # what the far end can rise to in the most robust mode
    design_margin_db: float | None = None
    required_margin_db: float | None = None
    availability_target_pct: float = 99.99
    # For each value above that is None: why, and which columns would give it.
    unknown: Mapping[str, str] = field(default_factory=dict)
