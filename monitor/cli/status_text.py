"""Link status for people."""

from collections import defaultdict
from collections.abc import Sequence
from typing import TYPE_CHECKING

from monitor.cli.output import figure, print_table

if TYPE_CHECKING:
    from rich.console import Console

    from monitor.operations.detail import LinkDetail
    from monitor.operations.status import DirectionStatus, LinkStatus, ReferenceStatus

_ROWS = {
    "time": "Last sample",
    "rsl_dbm": "Received level, dBm",
    "tsl_dbm": "Far-end transmit level, dBm",
    "modulation": "Modulation",
    "snr_db": "SNR, dB",
    "clear_sky_rsl_dbm": "Clear-sky level, dBm",
    "design_rsl_dbm": "Designed level, dBm",
    "margin_db": "Margin now, dB",
    "clear_sky_margin_db": "Clear-sky margin, dB",
    "erosion_db": "Erosion, dB",
    "design_margin_db": "Designed margin, dB",
    "required_margin_db": "Required margin, dB",
}
_LISTED = ("rsl_dbm", "margin_db", "clear_sky_margin_db", "design_margin_db", "required_margin_db")


def print_links(console: "Console", links: Sequence["LinkStatus"]) -> None:
    rows = []
    for link in links:
        for direction, status in link.directions.items():
            kinds = [alert.kind.value for alert in link.alerts if alert.direction is direction]
            state = ", ".join([*kinds, *_condition(status)])
            rows.append([link.id, direction, *(_cell(status, name) for name in _LISTED), state])
    headings = [
        "Link",
        "Dir.",
        "RSL\ndBm",
        "Margin\nnow, dB",
        "Clear\nsky",
        "Design",
        "Required",
        "",
    ]
    print_table(console, headings, rows, numbers=range(2, 7))
    if any("–" in row for row in rows):
        console.print("– is unknown; `fadewatch links show ID` says why.")


def print_link(console: "Console", link: "LinkDetail") -> None:
    from monitor.cli.design_text import print_prediction, print_remedies
    from monitor.inventory.design import LinkDesign

    console.print(" · ".join(filter(None, [link.id, link.name, link.region])), style="bold")
    statuses = link.directions.values()
    rows = [[title, *(_cell(each, name) for each in statuses)] for name, title in _ROWS.items()]
    if any(conditions := [", ".join(_condition(each)) for each in statuses]):
        rows.insert(1, ["", *conditions])
    print_table(console, ["", *link.directions], rows, numbers=range(1, 3))

    unknown: defaultdict[str, dict[str, None]] = defaultdict(dict)
    for status in statuses:
        for name, why in status.unknown.items():
            if name in _ROWS and not name.startswith(("design_", "required_")):
                unknown[why][_ROWS[name].partition(",")[0]] = None
    for why, titles in unknown.items():
        console.print(f"Unknown: {', '.join(titles)}. {why}")
    for direction, status in link.directions.items():
        if status.reference is not None:
            console.print(f"{direction}: {reference_text(status.reference)}")
    for alert in link.alerts:
        console.print(
            f"\n{alert.kind} on {alert.direction}, raised {alert.raised_at}", style="bold"
        )
        console.print(alert.summary)
    console.print()
    print_prediction(console, LinkDesign.model_validate(link.design), link.prediction)
    for direction, outlook in link.outlook.items():
        if outlook.availability_pct is not None and outlook.basis == "measured":
            console.print(
                f"\n{direction} as built: {outlook.margin_db:.1f} dB of clear-sky margin gives "
                f"{outlook.availability_pct:.5f} % of a year, by {link.method}."
            )
        elif outlook.remedies:
            console.print(f"\n{direction} as designed:")
        print_remedies(console, outlook.remedies)
    if changes := [each.valid_from for each in link.revisions if each.valid_from]:
        console.print(f"Design revisions start at: {', '.join(changes)}.")


def reference_text(reference: "ReferenceStatus") -> str:
    value = f"a loss of {figure(reference.loss_db)} dB"
    if reference.loss_db is None:
        value = f"a level of {figure(reference.rsl_dbm)} dBm, as there is no TSL"
    text = f"The reference is {value} ({reference.source}, {reference.since[:10]})."
    if reference.change:
        text += f" Lasting change: {reference.change} since {reference.onset}."
    if reference.trend_db_a_month is not None:
        uncertainty = figure(reference.trend_uncertainty_db_a_month)
        text += f" Loss trend {reference.trend_db_a_month:+.1f} ± {uncertainty} dB a month."
    if date := reference.required_margin_crossed_on:
        text += f" At that pace the required margin is crossed on {date}."
    return text


def _cell(status: "DirectionStatus", name: str) -> str:
    value = getattr(status, name)
    if isinstance(value, str):
        return value
    return ("≥" if name == "margin_db" and status.margin_is_lower_bound else "") + figure(value)


def _condition(status: "DirectionStatus") -> list[str]:
    marks = {"no reading": not status.time, "no signal": status.no_signal, "stale": status.stale}
    return [mark for mark, applies in marks.items() if applies]
