"""A link's prediction and remedies, as text for people.

Columns are laid out here and not by Rich, whose tables take a minute for a large fleet.
"""

import textwrap
from collections.abc import Callable, Iterator, Sequence
from typing import TYPE_CHECKING

from monitor.cli.output import figure
from monitor.inventory import wording

if TYPE_CHECKING:
    from rich.console import Console

    from monitor.inventory.design import LinkDesign
    from monitor.inventory.results import DirectionPrediction, LinkPrediction, Remedy

_WIDEST_PROSE = 100
_REASONS_SHOWN = {
    "design_margin_db": "Design margin",
    "required_margin_db": "Required margin",
}


def print_prediction(
    console: "Console", design: "LinkDesign", prediction: "LinkPrediction"
) -> None:
    name = f" ({design.name})" if design.name else ""
    console.out(f"{design.id}{name}", style="bold", highlight=False)
    sides = list(prediction.directions.values())
    width = min(console.width, _WIDEST_PROSE)
    lines = _prose([_summary(design, prediction)], width)
    if rows := [row for row in _rows(sides) if set(row[1:]) != {"–"}]:
        lines += _aligned([["", *map(wording.way, prediction.directions)], *rows])
    for way, side in _distinct(prediction, "modes"):
        lines += _mode_lines(way, side)
    unknown = [
        f"{label} is unknown. {side.unknown[name]}"
        for name, label in _REASONS_SHOWN.items()
        for side in sides
        if name in side.unknown
    ]
    lines += _prose([f"Warning: {warning}" for warning in prediction.warnings], width)
    lines += _prose([f"Note: {note}" for note in prediction.assumptions], width)
    lines += _prose(list(dict.fromkeys(unknown)), width)
    for way, side in _distinct(prediction, "remedies"):
        lines += _remedy_lines(f"Remedies, {way}", side.remedies)
    console.out("\n".join(lines), highlight=False)


def print_remedies(console: "Console", remedies: Sequence["Remedy"]) -> None:
    if remedies:
        console.out("\n".join(_remedy_lines("Remedies", remedies)), highlight=False)


def _distinct(prediction: "LinkPrediction", part: str) -> list[tuple[str, "DirectionPrediction"]]:
    """Each direction with its name, or one for both where this part of them is the same."""
    one, other = prediction.directions.values()
    if getattr(one, part) == getattr(other, part):
        return [("both ways", one)]
    return [(wording.way(direction), side) for direction, side in prediction.directions.items()]


def _summary(design: "LinkDesign", prediction: "LinkPrediction") -> str:
    climate = prediction.climate
    facts = (
        ("{:.3f} km", prediction.length_km),
        ("polarisation {}", design.polarisation),
        ("R0.01 {:.1f} mm/h", climate.r001_mm_h),
        ("dN1 {:.0f}", climate.dn1),
        ("sa {:.0f} m", climate.sa_m),
        ("method {}", prediction.method),
        ("target {:.10g} % of the year", prediction.availability_target_pct),
        ("the planning tool gave {:.10g} %", prediction.planned_availability_pct),
    )
    return ", ".join(form.format(value) for form, value in facts if value is not None)


def _rows(sides: Sequence["DirectionPrediction"]) -> Iterator[list[str]]:
    def row(label: str, name: str, form: Callable[[float], str]) -> list[str]:
        values = [getattr(side, name) for side in sides]
        return [label, *("–" if value is None else form(value) for value in values)]

    db, dbm = "{:.1f} dB".format, "{:.1f} dBm".format
    yield row("Frequency", "frequency_ghz", "{:g} GHz".format)
    yield row("Transmit power", "design_tx_dbm", dbm)
    yield row("  held back in clear air", "power_reserve_db", db)
    yield row("EIRP", "eirp_dbm", dbm)
    yield row("Free-space loss", "free_space_loss_db", db)
    yield row("Gas loss", "gas_loss_db", db)
    yield row("Design level", "design_rsl_dbm", dbm)
    yield row("Carrier to noise", "carrier_to_noise_db", db)
    yield row("Threshold", "threshold_dbm", dbm)
    yield row("Design margin", "design_margin_db", db)
    yield row("  net of dispersion", "net_margin_db", db)
    yield row("Required margin", "required_margin_db", db)
    yield ["  of it ageing and interference", *(_if(s.fade_model.allowance_db, db) for s in sides)]
    yield row("Rain fade at 0.01 %", "rain_a001_db", db)
    yield [
        "Rain outage, year",
        *(wording.rain_outage(s.rain_annual_pct, s.rain_range) for s in sides),
    ]
    yield [
        "Depolarisation in rain, year",
        *(_if(s.fade_model.cross_polar_rain_annual_pct, wording.outage) for s in sides),
    ]
    yield row("Multipath outage, year", "multipath_annual_pct", wording.outage)
    yield row("Multipath outage, worst month", "multipath_worst_month_pct", wording.outage)
    yield row("Diversity improvement (classic method)", "diversity_improvement", "× {:.3g}".format)
    yield row("10 dB upfade, worst month", "enhancement_10db_worst_month_pct", wording.outage)
    yield row("Availability, year", "availability_pct", wording.availability)
    yield row("Outage, year", "annual_outage_min", wording.minutes)
    yield row("Outage, worst month", "worst_month_outage_min", wording.minutes)
    yield ["Rain outages a year", *(_fades(s.rain_fades_a_year, s.rain_fade_mean_s) for s in sides)]
    yield [
        "Multipath outages a year",
        *(_fades(s.multipath_fades_a_year, s.multipath_fade_mean_s) for s in sides),
    ]
    yield row("Mean capacity", "mean_capacity_mbps", "{:.2f} Mbit/s".format)
    yield ["Limited by", *(wording.MECHANISMS.get(side.limited_by, "–") for side in sides)]


def _if(value: float, form: Callable[[float], str]) -> str:
    return form(value) if value else "–"


def _fades(count: float | None, mean_s: float | None) -> str:
    return f"{count:.1f} of {mean_s:.0f} s" if count and mean_s and count >= 0.1 else "–"


def _mode_lines(way: str, side: "DirectionPrediction") -> list[str]:
    rows = [
        [
            mode.modulation,
            figure(mode.capacity_mbps),
            figure(mode.tx_dbm),
            figure(mode.margin_db),
            figure(mode.downshift_margin_db),
            "–" if mode.availability_pct is None else wording.availability(mode.availability_pct),
        ]
        for mode in side.modes
    ]
    heading = [f"Modes, {way}", "Mbit/s", "TSL dBm", "Margin dB", "To step down", "Availability"]
    return ["", *_aligned([heading, *rows])] if rows else []


def _remedy_lines(heading: str, remedies: Sequence["Remedy"]) -> list[str]:
    if not remedies:
        return []
    figures = [
        [
            figure(remedy.gain_db, "+.1f"),
            wording.availability(remedy.availability_pct),
            "yes" if remedy.closes_gap else "no",
        ]
        for remedy in remedies
    ]
    starts = _aligned([["Gain dB", "Availability", "Enough"], *figures], left=0)
    ends = [
        f"{heading}, each alone",
        *(each.description + " *" * bool(each.gain_note) for each in remedies),
    ]
    notes = dict.fromkeys(f"  * Gain: {each.gain_note}." for each in remedies if each.gain_note)
    return ["", *(f"{start}  {end}" for start, end in zip(starts, ends, strict=True)), *notes]


def _aligned(rows: list[list[str]], left: int = 1) -> list[str]:
    widths = [max(map(len, cells)) for cells in zip(*rows, strict=True)]
    return [
        "".join(
            "  " + (cell.ljust(width) if index < left else cell.rjust(width))
            for index, (cell, width) in enumerate(zip(row, widths, strict=True))
        )
        for row in rows
    ]


def _prose(sentences: list[str], width: int) -> list[str]:
    wrapper = textwrap.TextWrapper(
        max(width, 40), initial_indent="  ", subsequent_indent="    ", break_on_hyphens=False
    )
    return [line for sentence in sentences for line in wrapper.wrap(sentence)]
