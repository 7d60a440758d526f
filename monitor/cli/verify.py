"""`verify`."""

from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.design_text import print_remedies
from monitor.cli.output import JsonOption, figure, make_console, print_json, print_table
from monitor.model.errors import InputError

if TYPE_CHECKING:
    from rich.console import Console

    from monitor.operations.verification import Verification

_EXIT_FAIL = 1
_EXIT_INCONCLUSIVE = 3


def verify(
    ctx: typer.Context,
    link_id: Annotated[str | None, typer.Argument(metavar="[ID]", help="Default: all.")] = None,
    from_: Annotated[
        str | None,
        typer.Option(
            "--from", metavar="TIME", help="Inclusive.", show_default="the last 24 hours of data"
        ),
    ] = None,
    to: Annotated[str | None, typer.Option(metavar="TIME", help="Exclusive.")] = None,
    region: Annotated[str | None, typer.Option(metavar="NAME", help="Only its links.")] = None,
    tolerance_db: Annotated[
        float | None,
        typer.Option(
            metavar="DB",
            help="How far the level may be off the design; 1 dB more is marginal.",
            show_default="3",
        ),
    ] = None,
    html: Annotated[Path | None, typer.Option(metavar="FILE", help="Write a report.")] = None,
    accept: Annotated[
        bool, typer.Option("--accept", help="Store a pass or marginal, and pin the reference.")
    ] = False,
    force: Annotated[
        bool, typer.Option("--force", help="With --accept: whatever the verdict.")
    ] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Check links as built against their designs. Exit 1 if any fails, else 3 if any is unclear."""
    from monitor.operations.verify import Terms, accept_link, roll_out, verify_link
    from monitor.operations.views import read_period
    from monitor.web.report.page import render_report, sheet_of

    if link_id is not None and region is not None:
        raise InputError("Give a link's id or --region, not both.")
    if force and not accept:
        raise InputError("--force only goes with --accept.")
    from_ms, to_ms = read_period(from_, to)
    terms = Terms(from_ms=from_ms, to_ms=to_ms, tolerance_db=tolerance_db)
    results, sheets = [], []
    with open_fleet(settings_for(ctx, config)) as fleet:
        ids = roll_out(fleet, region) if link_id is None else [fleet.inventory().link(link_id).id]
        if html:
            _write(html, "", "a")  # a bad path must show before any link is accepted
        for id_ in ids:
            verified = (
                accept_link(fleet, id_, terms, force=force)
                if accept
                else verify_link(fleet, id_, terms)
            )
            results.append(verified.result)
            sheets += [sheet_of(verified)] if html else []
    if html:
        _write(html, render_report(sheets, is_roll_out=link_id is None, region=region), "w")
    if as_json:
        print_json(results if link_id is None else results[0])
    elif link_id is None:
        _print_roll_out(make_console(), results, accept)
    else:
        _print_link(make_console(), results[0])
    verdicts = {result.verdict.value for result in results}
    if "fail" in verdicts:
        raise typer.Exit(_EXIT_FAIL)
    if "inconclusive" in verdicts or any(result.not_accepted for result in results):
        raise typer.Exit(_EXIT_INCONCLUSIVE)


def _write(path: Path, text: str, mode: str) -> None:
    try:
        with path.open(mode, encoding="utf-8") as file:
            file.write(text)
    except OSError as error:
        raise InputError(f"Cannot write {path}: {error.strerror}.") from None


def _verdict(result: "Verification") -> str:
    return f"{result.verdict}{' (provisional)' if result.provisional else ''}"


def _print_roll_out(console: "Console", results: Sequence["Verification"], accept: bool) -> None:
    if not results:
        console.print("There are no links. `fadewatch links import FILE` adds them.")
        return
    rows = [
        [
            result.id,
            _verdict(result),
            result.accepted.accepted_at[:10] if result.accepted else "–",
            result.summary,
        ]
        for result in results
    ]
    print_table(console, ["Link", "Verdict", "Accepted", "Why"], rows, numbers=range(0))
    counts = Counter(result.verdict.value for result in results)
    console.print(", ".join(f"{count} {verdict}" for verdict, count in counts.most_common()) + ".")
    if accept:
        done = sum(result.not_accepted is None for result in results)
        console.print(f"Accepted now: {done} of {len(results)}.")
    console.print("`fadewatch verify ID` gives the checks, causes and remedies.")


def _print_link(console: "Console", result: "Verification") -> None:
    from monitor.compare.acceptance.assess import TITLES
    from monitor.inventory.wording import way

    name = f" ({result.name})" if result.name else ""
    console.print(f"{result.id}{name}: {_verdict(result)}", style="bold")
    console.print(result.summary)
    if result.from_time and result.to_time:
        console.print(f"{result.from_time} to {result.to_time}, ±{result.tolerance_db:g} dB.")
    if result.provisional:
        console.print("There are under 3 hours of unfaded levels: verify again later.")
    rows = [
        [
            TITLES[check.name],
            way(check.direction) if check.direction else "both",
            check.status.value,
            _value(check.measured, check.unit),
            _value(check.expected, check.unit),
        ]
        for check in result.checks
    ]
    console.print()
    headings = ["Check", "Way", "Result", "Measured", "Expected"]
    print_table(console, headings, rows, numbers=range(3, 5))
    for heading, is_skipped in (("Findings", False), ("Skipped", True)):
        details = dict.fromkeys(
            check.detail
            if is_skipped or not check.direction
            else f"From {way(check.direction)}: {check.detail}"
            for check in result.checks
            if check.status != "pass" and (check.status == "skipped") == is_skipped
        )
        if details:
            console.print(f"\n{heading}", style="bold")
            console.print((" " if is_skipped else "\n").join(details))
    if result.causes:
        console.print("\nCandidate causes", style="bold")
    for cause in result.causes:
        where = f", {way(cause.direction)}" if cause.direction else ""
        console.print(f"{cause.title}{where}. {cause.evidence}\n  {cause.remedy}")
    for direction, built in result.directions.items():
        if built.remedies:
            console.print(f"\nFrom {way(direction)}, the margin is short.", end="")
            print_remedies(console, built.remedies)
    notes = list(result.notes)
    if result.accepted:
        notes.append(f"Accepted at {result.accepted.accepted_at} as {result.accepted.verdict}.")
    if result.not_accepted:
        notes.append(f"Not accepted now. {result.not_accepted}")
    if notes:
        console.print("\n" + "\n".join(notes))


def _value(value: float | str | None, unit: str | None) -> str:
    if isinstance(value, str):
        return value
    return figure(value) + ("" if value is None else f" {unit}")
