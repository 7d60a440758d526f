"""Mode tables: the modulations that a radio steps through, with their thresholds and powers."""

from collections.abc import Mapping, Sequence
from typing import Annotated, Self

from pydantic import AfterValidator, BaseModel, ConfigDict, model_validator

from monitor.files.cells import number, text
from monitor.files.columns import ColumnNames
from monitor.inventory.design import Level, LinkDesign, Power
from monitor.model.errors import InputError, Problem
from monitor.model.modulation import modulation_name

_MOST_MODES = 100


class Mode(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    modulation: Annotated[str, text(40), AfterValidator(modulation_name)]
    threshold_dbm: Level = None
    downshift_dbm: Level = None  # the level at which the radio leaves the mode
    max_tx_dbm: Power = None
    capacity_mbps: Annotated[float | None, number(0, 1e6)] = None

    @model_validator(mode="after")
    def _has_a_level(self) -> Self:
        if self.threshold_dbm is None and self.downshift_dbm is None:
            raise ValueError("a mode needs threshold_dbm, or downshift_dbm")
        if self.lowest_dbm > self.leaves_at_dbm:
            raise ValueError("downshift_dbm cannot be under threshold_dbm")
        return self

    @property
    def lowest_dbm(self) -> float:
        """The lowest level at which the mode is known to work."""
        return self.threshold_dbm or self.downshift_dbm or 0.0

    @property
    def leaves_at_dbm(self) -> float:
        return self.downshift_dbm or self.lowest_dbm


class ModeTable(BaseModel):
    model_config = ConfigDict(frozen=True, extra="forbid")

    name: Annotated[str, text()]
    modes: tuple[Mode, ...]

    @model_validator(mode="after")
    def _is_whole(self) -> Self:
        if not 0 < len(self.modes) <= _MOST_MODES:
            raise ValueError(f"table {self.name} needs from 1 to {_MOST_MODES} modes")
        names = [mode.modulation for mode in self.modes]
        if twice := [name for name in names if names.count(name) > 1]:
            raise ValueError(
                f"table {self.name} has {twice[0]} twice; name a variant like {twice[0]}-strong"
            )
        if len({mode.max_tx_dbm is None for mode in self.modes}) > 1:
            raise ValueError(f"table {self.name} needs max_tx_dbm for every mode, or for none")
        return self


def example_mode_tables() -> dict[str, ModeTable]:
    """Two tables from makers' manuals. Every link may name them."""
    # Cambium PTP 800 user guide phn-2513_004v000, table 138. It gives no sensitivity for 8PSK.
    ptp800 = (
        ("QPSK", -87.8, None, 26, 20.3),
        ("8PSK", None, -78.8, 23, 30.4),
        ("16QAM", -81.1, -77.0, 23, 41.3),
        ("32QAM", -78.2, -73.9, 23, 50.7),
        ("64QAM", -76.2, -71.6, 18, 61.8),
        ("128QAM", -73.9, -69.1, 18, 71.0),
    )
    # RACOM RAy manual, page 135, at a bit error ratio of 1e-6.
    ray17 = (
        ("QPSK", -90, None, None, 36.8),
        ("16QAM", -83, None, None, 80.9),
        ("32QAM", -79, None, None, 102.4),
        ("64QAM", -76, None, None, 129.8),
        ("128QAM", -72, None, None, 155.5),
        ("256QAM", -69, None, None, 170.7),
    )
    tables = {"cambium-ptp800-13ghz-14mhz": ptp800, "racom-ray17-28mhz": ray17}
    return {
        name: ModeTable.model_validate(
            {"name": name, "modes": [dict(zip(Mode.model_fields, r, strict=True)) for r in rows]}
        )
        for name, rows in tables.items()
    }


def tables_of(
    designs: Sequence[LinkDesign], mode_tables: Mapping[str, ModeTable] | None
) -> list[ModeTable | None]:
    """The table that each design names. The user's tables win over the examples."""
    if not any(design.modes for design in designs):
        return [None] * len(designs)
    tables = example_mode_tables() | dict(mode_tables or {})
    missing = {d.modes: d.id for d in reversed(designs) if d.modes and d.modes not in tables}
    if missing:
        names = ColumnNames(tables)
        raise InputError(
            "A link names a mode table that is not known. Import it with `fadewatch modes import`, "
            f"or give it to `predict` with --modes. Known: {', '.join(sorted(tables)[:20])}.",
            [
                Problem(f"link {link} names {name!r}.{names.hint(name.lower())}", column="modes")
                for name, link in missing.items()
            ],
        )
    return [tables.get(design.modes or "") for design in designs]
