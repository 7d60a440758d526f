"""The form of a family file. docs/radios.md explains every key."""

import re
from typing import Annotated, Literal, Self, get_args

from pydantic import (
    AfterValidator,
    BaseModel,
    ConfigDict,
    Field,
    ValidationInfo,
    model_validator,
)

Quantity = Literal[
    "rsl_dbm",
    "rsl_chain0_dbm",
    "rsl_chain1_dbm",
    "rsl_min_dbm",
    "rsl_max_dbm",
    "tsl_dbm",
    "eirp_dbm",
    "modulation",
    "snr_db",
    "mse_db",
    "capacity_mbps",
    "tx_frequency_mhz",
    "es_s",
    "ses_s",
    "uas_s",
    "far_rsl_dbm",
    "far_rsl_chain0_dbm",
    "far_rsl_chain1_dbm",
    "far_tsl_dbm",
    "far_eirp_dbm",
    "far_snr_db",
    "far_mse_db",
]
FAR = "far_"
INDEX = "{index}"
ARCS = re.compile(r"[0-9]{1,10}(\.[0-9]{1,10})*")
_ROW_RULES = ("same", "shared", "position")


def _whole_oid(oid: str, info: ValidationInfo) -> str:
    root = (info.context or {}).get("root", "{root}")
    oid = oid.strip().replace("{root}", root).removeprefix(".")
    arcs = oid.replace(INDEX, "1")
    if not (re.match(r"1\.[0-3](\.|$)", oid) and ARCS.fullmatch(arcs)):
        raise ValueError(f"{oid!r} is not a numeric OID such as 1.3.6.1.4.1.2281.10.5.1.1.2")
    if any(int(arc) >= 2**32 or arc != str(int(arc)) for arc in arcs.split(".")):
        raise ValueError(f"{oid!r} has a number that is too large or starts with 0")
    return oid


def _without_index(oid: str) -> str:
    if INDEX in oid:
        raise ValueError(f"{INDEX} cannot be used here")
    return oid


OidTemplate = Annotated[str, AfterValidator(_whole_oid)]
Oid = Annotated[OidTemplate, AfterValidator(_without_index)]
Codes = tuple[float | str, ...]


class _Table(BaseModel):
    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


class Match(_Table):
    """All that is given must hold."""

    sys_object_id: tuple[Oid, ...] = ()
    sys_descr: re.Pattern[str] | None = None
    has: Oid | None = None
    priority: int = 0


class Carriers(_Table):
    names: Oid | None = None
    local: re.Pattern[str] | None = None
    fixed: dict[str, Annotated[str, Field(pattern=f"^{ARCS.pattern}$")]] = {}
    own_row: Oid | None = None
    labels: Oid | None = None
    are_peers: bool = False


class Join(_Table):
    """Finds a carrier's row in a table with another index, from the slot in the carrier's name."""

    names: Oid | None = None
    pattern: re.Pattern[str] | None = None
    first: int | None = Field(None, ge=0)
    step: int = Field(1, ge=1)

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.first is None and not (self.names and self.pattern):
            raise ValueError("give names and pattern, or first and step")
        return self


class Condition(_Table):
    oid: OidTemplate
    codes: Codes = Field(alias="is")


class Source(_Table):
    """Where one value is, and how to read it."""

    oid: OidTemplate
    row: str = "same"
    label: str | None = None
    divide: Annotated[float, Field(gt=0)] | Literal["auto"] = 1
    divide_by: OidTemplate | None = None
    pattern: re.Pattern[str] | None = None
    prefix: str = ""
    suffix: str = ""
    placeholders: Codes = ()
    no_signal: Codes = ()
    signal: Codes = ()
    muted: Codes = ()
    unused: Codes = ()
    only_if: Condition | None = None
    unless: Condition | None = None
    otherwise: "Source | None" = None
    warn_above: float | None = None
    warning: str = "A status object of the radio is above its usual range."


class Family(_Table):
    id: str
    name: str
    verified: bool = False
    root: str | None = None
    match: Match = Match()
    carriers: Carriers = Carriers()
    joins: dict[str, Join] = {}
    values: dict[Quantity, Source]
    status: dict[str, Source] = {}
    modulations: dict[int, str] = {}
    counters_per_interval: bool = False
    oids_per_request: int | None = Field(None, ge=1, le=100)

    @property
    def level_quantity(self) -> Quantity:
        return "rsl_dbm" if "rsl_dbm" in self.values else "rsl_chain0_dbm"

    @model_validator(mode="after")
    def _is_consistent(self) -> Self:
        level = self.values.get(self.level_quantity)
        if level is None:
            raise ValueError("[values] needs rsl_dbm, or rsl_chain0_dbm")
        if not self.carriers.fixed and (INDEX in level.oid or level.row != "same"):
            raise ValueError(f"{self.level_quantity} must be a plain column, or set carriers.fixed")
        if self.carriers.local and not self.carriers.names:
            raise ValueError("carriers.local needs carriers.names")
        if bool(self.carriers.labels) != bool(level.label):
            raise ValueError("carriers.labels and the label of the received level go together")
        if clash := self.status.keys() & set(get_args(Quantity)):
            raise ValueError(f"{min(clash)} belongs in [values], not in [status]")
        for name, source in (*self.values.items(), *self.status.items()):
            self._check(name, source)
        return self

    def _check(self, name: str, source: Source) -> None:
        if source.row not in (*_ROW_RULES, *self.joins) and not ARCS.fullmatch(source.row):
            choices = ", ".join((*_ROW_RULES, *self.joins))
            raise ValueError(f"the row of {name} must be an index or one of: {choices}")
        if source.divide == "auto" and name != "tx_frequency_mhz":
            raise ValueError(f'divide = "auto" is for tx_frequency_mhz; give {name} a number')
        if source.otherwise:
            self._check(name, source.otherwise)
