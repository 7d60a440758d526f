"""A row of a link file as planning tools write it, and the design that it amounts to."""

from collections.abc import Mapping
from typing import Annotated, Any

from pydantic import BeforeValidator

from monitor.files.cells import is_blank, yes_or_no
from monitor.files.headings import Vocabulary
from monitor.files.records import Record
from monitor.inventory.design import (
    Dish,
    DispersiveMargin,
    Gain,
    LinkDesign,
    Loss,
    Polarisation,
    Power,
)
from monitor.model.ends import Direction, End
from monitor.model.times import EARLIEST_MS, LATEST_MS, parse_time

END_WORDS = {
    "a": "a|s1|site a|site 1|end a|side a|station a|at a",
    "b": "b|z|s2|site b|site z|site 2|end b|side b|station b|at b",
}

_ALIASES = {
    "id": "link|link id|hop|hop id|cml id|path id",
    "name": "link name|hop name|path name|site|site name|station name",
    "frequency": "freq|tx freq|tx frequency|design frequency|#1 design frequency",
    "polarisation": "pol|#1 polarisation",
    "length": "path length|link length|hop length|distance|path distance",
    "lat": "latitude",
    "lon": "longitude|long|lng",
    "ground": "elevation|ground elevation|site elevation|ground level",
    "height": "antenna height|tr antenna height|antenna height agl",
    "antenna_asl": "antenna height asl|antenna height amsl",
    "tx": "tx power|transmit power",
    "gain": "antenna gain|tr antenna gain",
    "dish": "antenna diameter|tr antenna diameter|dish diameter",
    "feeder_loss": "tx line loss|tr tx line loss|waveguide loss",
    "branching_loss": "circ. branching loss|circulator branching loss",
    "misc_loss": "miscellaneous loss",
    "atpc": "#1 atpc|atpc status",
    "design_rsl": "receive signal|rx signal|predicted receive power|expected rsl|planned rsl"
    "|predicted rsl|design level",
    "threshold": "rx threshold|rx threshold level|receiver threshold|sensitivity",
    "modes": "mode table",
    "bandwidth": "channel bandwidth|channel width",
    "availability_target": "target availability|min availability required",
    "planned_availability": "predicted availability",
    "r001": "0.01% rain rate",
    "dispersive_margin": "dispersive fade margin",
    "host": "ip|ip address",
}
_LOSSES = ("feeder_loss_db", "branching_loss_db", "connector_loss_db", "misc_loss_db")


def _valid_from(value: object) -> int | None:
    if is_blank(value):
        return None
    if not EARLIEST_MS < (time_ms := parse_time(str(value))) < LATEST_MS:
        raise ValueError("must be after 1970; leave it empty for a link's first design")
    return time_ms


def _direction(value: object) -> Direction | None:
    return None if is_blank(value) else Direction.parse(str(value).removesuffix(".0"))


_Switch = Annotated[bool | None, BeforeValidator(yes_or_no)]


class LinkRow(LinkDesign):
    """With the columns that are folded into those of a design."""

    valid_from: Annotated[int | None, BeforeValidator(_valid_from)] = None
    direction: Annotated[Direction | None, BeforeValidator(_direction)] = None
    tx_dbm: Power = None
    gain_dbi: Gain = None
    dish_m: Dish = None
    a_atpc: _Switch = None
    b_atpc: _Switch = None
    a_polarisation: Polarisation = None
    b_polarisation: Polarisation = None
    a_dispersive_margin_db: DispersiveMargin = None
    b_dispersive_margin_db: DispersiveMargin = None
    a_feeder_loss_db: Loss = None
    b_feeder_loss_db: Loss = None
    a_branching_loss_db: Loss = None
    b_branching_loss_db: Loss = None
    a_connector_loss_db: Loss = None
    b_connector_loss_db: Loss = None
    a_misc_loss_db: Loss = None
    b_misc_loss_db: Loss = None

    def stated(self) -> dict[str, Any]:
        """The values that the row gives. Those of one direction go to that direction's ends."""
        values = {name: getattr(self, name) for name in self.model_fields_set}
        values = {name: value for name, value in values.items() if value is not None}
        values.pop("valid_from", None)
        if direction := values.pop("direction", None):
            ends = dict.fromkeys(("frequency_ghz", "polarisation", "tx_dbm"), direction.sender)
            ends |= dict.fromkeys(("design_rsl_dbm", "threshold_dbm"), direction.receiver)
            values = {f"{ends[k]}_{k}" if k in ends else k: v for k, v in values.items()}
        return values


def link_vocabulary(mapping: Mapping[str, str]) -> Vocabulary:
    sides = {"a": f"{END_WORDS['a']}|1", "b": f"{END_WORDS['b']}|2"}
    above_sea = {f"{end}_height_m": f"{end}_antenna_asl_m" for end in End}
    return Vocabulary(LinkRow.model_fields, _ALIASES, sides, mapping, above_sea=above_sea)


def row_identity(row: Record) -> tuple[object, object]:
    """What tells two rows of one link apart: their start and their direction."""
    start, direction = row.cells.get("valid_from"), row.cells.get("direction")
    try:
        return _valid_from(start), _direction(direction)
    except ValueError:
        return row.line, None


def fold(values: dict[str, Any]) -> tuple[LinkDesign, list[str]]:
    """The design, and warnings."""
    warnings = []
    for name in ("tx_dbm", "gain_dbi", "dish_m"):
        if name in values:
            values = dict.fromkeys((f"a_{name}", f"b_{name}"), values.pop(name)) | values
    for end in End:
        parts = [values.pop(f"{end}_{name}") for name in _LOSSES if f"{end}_{name}" in values]
        if parts and f"{end}_loss_db" in values:
            warnings.append(
                f"{end}_loss_db is taken as that end's whole loss; its parts are not used"
            )
        elif parts:
            values[f"{end}_loss_db"] = round(sum(parts), 6)
    for name, choose in (("atpc", max), ("dispersive_margin_db", min), ("polarisation", min)):
        at_ends = {values.pop(f"{end}_{name}") for end in End if f"{end}_{name}" in values}
        if name == "polarisation" and len(at_ends) > 1:
            warnings.append("the two directions differ in polarisation, so it is left unknown")
        elif at_ends:
            values.setdefault(name, choose(at_ends))
    return LinkDesign.model_validate(values), warnings
