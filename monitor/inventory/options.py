"""The changes that could be made to a link, from the cheapest to the dearest."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from calc import antennas, rain
from monitor.inventory.design import LinkDesign
from monitor.inventory.hops import Hop
from monitor.inventory.modes import ModeTable
from monitor.inventory.results import DirectionPrediction, PathConditions
from monitor.model.ends import Direction, End

_DISHES_M = (0.3, 0.6, 0.9, 1.2, 1.8, 2.4, 3.0, 3.7)
# A narrower beam cannot be held on target by an ordinary mast.
_NARROWEST_BEAM_DEG = 0.4
_BANDS_GHZ = (80, 42, 38, 32, 28, 26, 23, 18, 15, 13, 11, 8, 6, 4)
_BANDS_TRIED = 4
_DIRECT_MOUNT_LOSS_DB = 0.5
_DOUBLING_DB = 10 * math.log10(2)
_DIVERSITY_SPACING_M = 10.0
_LEAST_USEFUL_DB = 0.5


@dataclass(frozen=True, slots=True, kw_only=True)
class ShortLink:
    design: LinkDesign
    direction: Direction
    side: DirectionPrediction
    table: ModeTable | None
    hop: Hop[float | None]
    conditions: PathConditions
    frequency_ghz: float
    length_km: float
    margin_db: float
    target_pct: float

    @property
    def path_loss_db(self) -> float:
        return (self.side.free_space_loss_db or 0) + (self.side.gas_loss_db or 0)


class Option(NamedTuple):
    kind: str
    description: str
    equipment_gain_db: float = 0.0
    hop: Hop[float | None] | None = None  # where the path's loss or its fading changes
    hops_in_series: int = 1


def options_for(link: ShortLink) -> list[Option]:
    """Sizes of the same kind of change are next to each other, the smallest first."""
    kinds = (_repair, _power, _modem, _channel, _feeders, _polarisation, _dishes, _diversity)
    return [option for kind in (*kinds, _band, _relay) for option in kind(link)]


def _repair(link: ShortLink) -> Iterator[Option]:
    design_db = link.side.design_margin_db
    if design_db is not None and design_db - link.margin_db >= _LEAST_USEFUL_DB:
        text = "Bring the link back to its design level: check alignment, feeders and the path"
        yield Option("restore_design", text, design_db - link.margin_db)


def _power(link: ShortLink) -> Iterator[Option]:
    now_dbm, modes = link.side.highest_tx_dbm, link.side.modes
    limits_dbm = (
        {mode.modulation: mode.max_tx_dbm for mode in link.table.modes} if link.table else {}
    )
    limit_dbm = limits_dbm.get(modes[0].modulation) if modes else None
    if now_dbm is None or limit_dbm is None:
        text = "Raise the transmit power by 3 dB, if the radio and the licence allow"
        yield Option("more_power", text, 3.0)
    elif limit_dbm - now_dbm >= _LEAST_USEFUL_DB:
        text = f"Raise the transmit power to the radio's {limit_dbm:g} dBm, if the licence allows"
        yield Option("more_power", text, limit_dbm - now_dbm)


def _modem(link: ShortLink) -> Iterator[Option]:
    side = link.side
    if link.table is None:
        text = "Allow one more robust modulation, if there is one (3 dB is typical)"
        yield Option("robust_mode", text, 3.0)
    elif side.threshold_dbm is not None:
        for mode in sorted(link.table.modes, key=lambda mode: -mode.lowest_dbm):
            gain_db = side.threshold_dbm - mode.lowest_dbm
            if gain_db < _LEAST_USEFUL_DB or mode.threshold_dbm is None:
                continue
            if side.highest_tx_dbm is not None and mode.max_tx_dbm is not None:
                limit_dbm = link.design.at(link.direction.sender, "tx_dbm")
                tx_dbm = mode.max_tx_dbm if limit_dbm is None else min(mode.max_tx_dbm, limit_dbm)
                gain_db += tx_dbm - side.highest_tx_dbm
            yield Option("robust_mode", f"Let the radio step down to {mode.modulation}", gain_db)


def _channel(link: ShortLink) -> Iterator[Option]:
    # Selective outage goes with the signature's width, which goes with the symbol rate.
    hop = None
    if width_mhz := link.hop.signature_width_mhz:
        hop = link.hop._replace(signature_width_mhz=width_mhz / 2)
    elif dispersive_db := link.hop.dispersive_margin_db:
        hop = link.hop._replace(dispersive_margin_db=dispersive_db + _DOUBLING_DB)
    bandwidth_mhz = link.design.bandwidth_mhz
    to = f" to {bandwidth_mhz / 2:g} MHz" if bandwidth_mhz else ""
    yield Option("narrower_channel", f"Halve the channel{to}, and the capacity", _DOUBLING_DB, hop)


def _feeders(link: ShortLink) -> Iterator[Option]:
    losses_db = [link.design.at(end, "loss_db") or 0 for end in End]
    saved_db = sum(max(loss_db - _DIRECT_MOUNT_LOSS_DB, 0) for loss_db in losses_db)
    if saved_db >= _LEAST_USEFUL_DB:
        text = f"Mount the radios on the dishes, for {_DIRECT_MOUNT_LOSS_DB:g} dB of loss an end"
        yield Option("less_feeder_loss", text, saved_db)


def _polarisation(link: ShortLink) -> Iterator[Option]:
    # A dual-polarised hop already uses vertical for its other link.
    if link.design.polarisation == "H" and link.design.antenna_xpd_db is None:
        hop = link.hop._replace(tilt_deg=rain.VERTICAL_DEG)
        yield Option("vertical_polarisation", "Change to vertical polarisation", hop=hop)


def _dishes(link: ShortLink) -> Iterator[Option]:
    now_m = [size for end in End if (size := _dish_m(link, end))]
    if len(now_m) < len(End):
        yield Option("larger_dishes", "Double the diameter of one dish", 2 * _DOUBLING_DB)
        yield Option("larger_dishes", "Double the diameter of both dishes", 4 * _DOUBLING_DB)
        return
    largest_m = float(antennas.beam_width_deg(1, link.frequency_ghz)) / _NARROWEST_BEAM_DEG
    # A size that is worked out from a gain is rough, so the next one must be clearly larger.
    larger_m = [[now] + [m for m in _DISHES_M if 1.2 * now < m <= largest_m] for now in now_m]
    for step in range(1, min(max(map(len, larger_m)), 3)):
        new_m = [sizes[min(step, len(sizes) - 1)] for sizes in larger_m]
        gain_db = 20 * math.log10(math.prod(new_m) / math.prod(now_m))
        changes = [
            f"{new:g} m at {end} (now about {now:.1f} m)"
            for end, now, new in zip(End, now_m, new_m, strict=True)
            if new != now
        ]
        yield Option("larger_dishes", f"Fit a dish of {' and '.join(changes)}", gain_db)


def _dish_m(link: ShortLink, end: End) -> float | None:
    dish_m, gain_dbi = link.design.at(end, "dish_m"), link.design.at(end, "gain_dbi")
    if dish_m is not None or gain_dbi is None:
        return dish_m
    return float(antennas.dish_diameter_m(gain_dbi, link.frequency_ghz))


def _diversity(link: ShortLink) -> Iterator[Option]:
    if not link.design.space_diversity_m:
        text = f"Add space diversity at {_DIVERSITY_SPACING_M:g} m (no help against rain)"
        yield Option(
            "diversity", text, hop=link.hop._replace(space_diversity_m=_DIVERSITY_SPACING_M)
        )


def _band(link: ShortLink) -> Iterator[Option]:
    lower_ghz = [band for band in _BANDS_GHZ if band < 0.9 * link.frequency_ghz]
    for band_ghz in lower_ghz[:_BANDS_TRIED]:
        text = f"Move to {band_ghz} GHz, with the same dish sizes, power and threshold"
        both_dishes_db = 40 * math.log10(band_ghz / link.frequency_ghz)
        yield Option("lower_band", text, both_dishes_db, link.hop._replace(frequency_ghz=band_ghz))


def _relay(link: ShortLink) -> Iterator[Option]:
    # The relay stands on the line of sight. The lower half fades more, and counts for both.
    heights_m = link.conditions.a_antenna_asl_m, link.conditions.b_antenna_asl_m
    half = link.hop._replace(
        length_km=link.length_km / 2, a_asl_m=min(heights_m), b_asl_m=sum(heights_m) / 2
    )
    text = f"Add an active relay: two hops of {link.length_km / 2:.3g} km with the same equipment"
    yield Option("relay", text, hop=half, hops_in_series=2)
