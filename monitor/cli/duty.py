"""`silences` and `maintenance`."""

import re
from typing import TYPE_CHECKING, Annotated

import typer

from monitor.cli.context import ConfigOption, open_fleet, settings_for
from monitor.cli.output import JsonOption, make_console, print_json, print_table
from monitor.model.alerts import Kind
from monitor.model.errors import InputError

if TYPE_CHECKING:
    from monitor.operations.maintenance import WindowView

silences = typer.Typer(help="Hold notifications back for a while.", no_args_is_help=True)
maintenance = typer.Typer(
    help="Announce work on links: no alerts, and no readings that count.", no_args_is_help=True
)

Number = Annotated[int, typer.Argument(min=0, max=2**63 - 1, help="As the list shows it.")]
LinkOption = Annotated[str | None, typer.Option(metavar="ID", help="Only this link.")]
AllOption = Annotated[bool, typer.Option("--all", help="Every link.")]
ForOption = Annotated[
    str | None, typer.Option("--for", metavar="LENGTH", help="Such as 90m, 2h or 1d12h.")
]
EndOption = Annotated[str | None, typer.Option(metavar="TIME", help="In place of --for.")]
NoteOption = Annotated[str | None, typer.Option(metavar="TEXT")]

_UNITS_S = {"s": 1, "m": 60, "h": 3600, "d": 86_400, "w": 604_800}
_LENGTH = r"([0-9]+(?:\.[0-9]+)?) *(s|min|m|h|d|w) *"


@silences.command("add")
def add_silence(
    ctx: typer.Context,
    link: LinkOption = None,
    kind: Annotated[Kind | None, typer.Option(help="Only this kind of alert.")] = None,
    everything: Annotated[bool, typer.Option("--all", help="Every alert.")] = False,
    length: ForOption = None,
    until: EndOption = None,
    note: NoteOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Hold notifications back from now on. The alerts are raised and shown as ever."""
    from monitor.operations import silences as operations
    from monitor.operations.requests import read_request

    if everything == (link is not None or kind is not None):
        raise InputError("Say what to silence: --link, --kind or both, or else --all.")
    fields = {"link": link, "kind": kind, "until": until, "note": note}
    asked = read_request(operations.NewSilence, fields | {"duration_s": _seconds(length)})
    with open_fleet(settings_for(ctx, config)) as fleet:
        made = operations.add_silence(fleet, asked)
    what = f"{made.kind or 'every alert'} on {made.link or 'every link'}"
    _say(as_json, made, f"Silence {made.id} covers {what} until {made.until}.")


@silences.command("list")
def list_silences(
    ctx: typer.Context, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """List the silences in force."""
    from monitor.operations import silences as operations

    with open_fleet(settings_for(ctx, config)) as fleet:
        found = operations.list_silences(fleet).items
    if as_json or not found:
        _say(as_json, found, "No silence is in force.")
        return
    rows = ((str(s.id), s.link or "all", s.kind or "all", s.until, s.note or "") for s in found)
    print_table(make_console(), ("Number", "Link", "Kind", "Until", "Note"), rows, range(1))


@silences.command("remove")
def remove_silence(
    ctx: typer.Context, number: Number, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """End a silence. What it held back and is still open is sent now."""
    from monitor.operations import silences as operations

    with open_fleet(settings_for(ctx, config)) as fleet:
        operations.remove_silence(fleet, number)
    _say(as_json, {"removed": number}, f"Silence {number} is removed.")


@maintenance.command("add")
def add_window(
    ctx: typer.Context,
    link: LinkOption = None,
    region: Annotated[str | None, typer.Option(metavar="NAME", help="Only its links.")] = None,
    everything: AllOption = False,
    from_: Annotated[
        str | None,
        typer.Option("--from", metavar="TIME", help="May be in the past.", show_default="now"),
    ] = None,
    length: ForOption = None,
    to: EndOption = None,
    note: NoteOption = None,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """Add a window in which no alert is raised, and readings count for nothing."""
    from monitor.operations import maintenance as operations
    from monitor.operations.requests import read_request

    if [everything, link is not None, region is not None].count(True) != 1:
        raise InputError("Say where the work is: give one of --link, --region and --all.")
    fields = {"link": link, "region": region, "from": from_, "to": to, "note": note}
    asked = read_request(operations.NewWindow, fields | {"duration_s": _seconds(length)})
    with open_fleet(settings_for(ctx, config)) as fleet:
        made = operations.add_window(fleet, asked)
    _say(as_json, made, _sentence(made))


@maintenance.command("list")
def list_windows(
    ctx: typer.Context,
    include_past: Annotated[bool, typer.Option("--all", help="Past ones too.")] = False,
    as_json: JsonOption = False,
    config: ConfigOption = None,
) -> None:
    """List the windows that have not ended."""
    from monitor.operations import maintenance as operations

    with open_fleet(settings_for(ctx, config)) as fleet:
        found = operations.list_windows(fleet, include_past=include_past).items
    if as_json or not found:
        _say(as_json, found, "No windows." + " --all shows past ones." * (not include_past))
        return
    rows = ((str(w.id), _scope(w), w.from_time, w.to, w.note or "") for w in found)
    print_table(make_console(), ("Number", "Covers", "From", "To", "Note"), rows, range(1))


@maintenance.command("end")
def end_window(
    ctx: typer.Context, number: Number, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """End a window now. What has passed of it stays maintenance."""
    from monitor.operations import maintenance as operations

    with open_fleet(settings_for(ctx, config)) as fleet:
        ended = operations.end_window(fleet, number)
    _say(as_json, ended, _sentence(ended))


@maintenance.command("remove")
def remove_window(
    ctx: typer.Context, number: Number, as_json: JsonOption = False, config: ConfigOption = None
) -> None:
    """Remove a window as if it had never been: its readings count again."""
    from monitor.operations import maintenance as operations

    with open_fleet(settings_for(ctx, config)) as fleet:
        operations.remove_window(fleet, number)
    _say(as_json, {"removed": number}, f"Window {number} is removed.")


def _seconds(length: str | None) -> float | None:
    if length is None:
        return None
    text = length.strip().lower()
    total_s = sum(float(count) * _UNITS_S[unit[0]] for count, unit in re.findall(_LENGTH, text))
    if not re.fullmatch(f"(?:{_LENGTH})+", text) or total_s < 1:
        raise InputError(f"--for: {length!r} is not a length. Write it like 90m, 2h or 1d12h.")
    return total_s


def _scope(window: "WindowView") -> str:
    if window.link is not None:
        return f"link {window.link}"
    return "every link" if window.region is None else f"region {window.region}"


def _sentence(window: "WindowView") -> str:
    return f"Window {window.id} covers {_scope(window)} from {window.from_time} to {window.to}."


def _say(as_json: bool, value: object, sentence: str) -> None:
    if as_json:
        print_json(value)
    else:
        print(sentence)
