"""Statistics for people."""

from collections.abc import Sequence

from rich.console import Console

from monitor.cli.output import figure, print_table
from monitor.model.times import SECOND_MS, format_duration
from monitor.operations.stats_fleet import PooledStats
from monitor.operations.stats_views import DirectionStats, Exceedance, LinkStats

_BASIS = {
    "loss": "Depth is taken from loss, TSL − RSL.",
    "level": "There is no TSL, so depth is taken from the level; power control would hide part.",
    "mixed": "Depth is taken from loss, and from the level where a sample has no TSL.",
}
_SOURCE = {
    "uas": "counted by the radio",
    "estimate": "estimated from the levels",
    "mixed": "counted by the radio in part, else estimated from the levels",
}
_EXTRAPOLATED = "* The rain part lies outside its model's range of 0.001 to 1 %."
_OVERVIEW_DEPTH_DB = 10


def print_overview(console: Console, links: Sequence[LinkStats]) -> None:
    headings = ["Link", "Dir.", "Samples", "Cover", "Lowest\ndBm"]
    headings += [f"≥{_OVERVIEW_DEPTH_DB} dB\n% time", "Model\n% year", "Down", "Verdict"]
    rows = []
    for link in links:
        for direction, own in link.directions.items():
            point = next(each for each in own.exceedance if each.depth_db == _OVERVIEW_DEPTH_DB)
            row = [link.id, direction, f"{own.samples:,}", f"{own.coverage:.1%}"]
            row += [figure(own.rsl_min_dbm), _pct(point.measured_pct), _predicted(point)]
            rows.append([*row, _duration(own.availability.outage_s), own.verdict])
    print_table(console, headings, rows, numbers=range(2, len(headings) - 1))
    console.print(f"{_footnote(links)}`fadewatch stats ID` gives all depths, and explains each –.")


def print_link(console: Console, link: LinkStats) -> None:
    period = f", {link.from_time} to {link.to_time}" if link.from_time and link.to_time else ""
    console.print(f"{link.id}{period}, against {link.method}", style="bold")
    if link.maintenance_s:
        console.print(f"{_duration(link.maintenance_s)} of maintenance are left out.")
    for direction, own in link.directions.items():
        console.print(f"\n{direction}", style="bold")
        _print_fading(console, own)
        if own.availability.source:
            _print_availability(console, own)
            _print_modes(console, own)
    console.print(_footnote([link]), end="")


def print_pooled(console: Console, pooled: PooledStats) -> None:
    console.print(f"{pooled.region or 'All links'}: {pooled.links:,} links", style="bold")
    console.print(
        f"{pooled.directions_with_data:,} directions have data; coverage is {pooled.coverage:.1%}."
    )
    headings = ["Depth\ndB", "Measured\n% of time", "Bounds"]
    headings += ["Where predicted:\nmeasured", "\npredicted"]
    rows = [
        [
            *(f"{p.depth_db:g}", _pct(p.measured_pct), _bounds(p.lower_pct, p.upper_pct, ".3g")),
            *(_pct(p.measured_where_predicted_pct), _pct(p.predicted_pct)),
        ]
        for p in pooled.exceedance
    ]
    print_table(console, headings, rows, numbers=range(len(headings)))
    available = _bounds(pooled.availability_lower_pct, pooled.availability_upper_pct, ".4f")
    console.print(
        f"Mean availability: {available} %. Directions over the period's outage budget: "
        f"{pooled.directions_over_budget:,}."
    )
    verdicts = ", ".join(f"{count:,} {word}" for word, count in pooled.verdicts.items())
    console.print(f"Verdicts: {verdicts}.")


def _print_fading(console: Console, own: DirectionStats) -> None:
    counts = [f"{own.samples:,} levels"] if own.samples or not own.interval_records else []
    counts += [f"{own.interval_records:,} min/max records"] if own.interval_records else []
    console.print(
        f"{' and '.join(counts)} cover {own.coverage:.1%} of the period. Lowest level "
        f"{figure(own.rsl_min_dbm)} dBm, deepest fade {figure(own.deepest_fade_db)} dB."
    )
    if own.no_signal_s:
        console.print(f"No signal for {_duration(own.no_signal_s)}, which only the bounds include.")
    if own.probable_outage_s:
        console.print(
            f"Gaps entered from deep fades took {_duration(own.probable_outage_s)}: probable "
            "outage, which only the upper bounds include."
        )
    if own.basis:
        console.print(_BASIS[own.basis])
    headings = ["Depth\ndB", "Measured\n% of time", "Bounds", "Predicted\n% of year"]
    headings += ["Worst month\n(coverage)", "Measured\n% of it", "Predicted\n% of it"]
    rows = [
        [
            *(f"{p.depth_db:g}", _pct(p.measured_pct), _bounds(p.lower_pct, p.upper_pct, ".3g")),
            _predicted(p),
            f"{worst.month} ({worst.coverage:.0%})" if worst.month else "–",
            *(_pct(worst.measured_pct), _pct(worst.predicted_pct)),
        ]
        for p, worst in zip(own.exceedance, own.worst_month, strict=True)
    ]
    print_table(console, headings, rows, numbers=range(len(headings)))
    for name in ("measured_pct", "predicted_pct"):
        if own.unknown.get(name, own.verdict_reason) != own.verdict_reason:
            console.print(own.unknown[name])
    console.print(f"Verdict: {own.verdict}. {own.verdict_reason}")
    if own.ratio and own.ratio.upper is not None:
        console.print(f"The ratio's interval is {own.ratio.lower:.2g} to {own.ratio.upper:,.2f}.")
    elif own.ratio and own.ratio.lower:
        console.print(f"The ratio's interval starts at {own.ratio.lower:.2g}, and has no ceiling.")


def _print_availability(console: Console, own: DirectionStats) -> None:
    found = own.availability
    assert found.source
    bounds = _bounds(found.lower_pct, found.upper_pct, ".4f")
    predicted = "" if found.predicted_pct is None else f", predicted {found.predicted_pct:.4f} %"
    console.print(
        f"Availability: {bounds} %, {_SOURCE[found.source]} over {found.coverage:.1%} of the "
        f"period. Target {found.target_pct:.10g} %{predicted}."
    )
    is_exact = found.outage_s == found.outage_upper_s
    at_most = "" if is_exact else f" (at most {_duration(found.outage_upper_s)})"
    console.print(
        f"Outage: {_duration(found.outage_s)}{at_most}, which is "
        f"{figure(found.budget_spent_pct, ',.0f')} % of the period's budget and "
        f"{figure(found.year_budget_spent_pct, ',.0f')} % of a year's."
    )
    if "threshold_dbm" in own.unknown:
        console.print(own.unknown["threshold_dbm"])


def _print_modes(console: Console, own: DirectionStats) -> None:
    if own.modulation.modes:
        headings = ["Modulation", "Mbit/s", "Measured\n% of time", "Predicted\n% of year"]
        rows = [
            [
                *(mode.modulation, figure(mode.capacity_mbps, "g")),
                *(figure(mode.measured_pct, ".4f"), figure(mode.predicted_pct, ".4f")),
            ]
            for mode in own.modulation.modes
        ]
        print_table(console, headings, rows, numbers=range(1, 4))
        console.print(f"The modulation is known for {own.modulation.coverage:.1%} of the period.")
    if own.capacity.source:
        console.print(
            f"Mean capacity: {figure(own.capacity.mean_mbps)} Mbit/s over "
            f"{own.capacity.coverage:.1%} of the period; predicted "
            f"{figure(own.capacity.predicted_mean_mbps)}."
        )


def _footnote(links: Sequence[LinkStats]) -> str:
    points = (p for link in links for own in link.directions.values() for p in own.exceedance)
    return f"{_EXTRAPOLATED}\n" if any(map(_is_extrapolated, points)) else ""


def _is_extrapolated(point: Exceedance) -> bool:
    return point.rain_range not in (None, "in", "no_rain")


def _predicted(point: Exceedance) -> str:
    return _pct(point.predicted_pct) + ("*" if _is_extrapolated(point) else " ")


def _pct(value: float | None) -> str:
    return figure(value, ".3g")


def _bounds(lower: float | None, upper: float | None, spec: str) -> str:
    return " to ".join(dict.fromkeys((figure(lower, spec), figure(upper, spec))))


def _duration(seconds: float | None) -> str:
    return "–" if seconds is None else format_duration(seconds * SECOND_MS)
