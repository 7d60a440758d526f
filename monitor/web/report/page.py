"""Fill the report's template."""

from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined, Template

from monitor import __version__
from monitor.compare.acceptance.assess import TITLES
from monitor.inventory import wording
from monitor.inventory.revisions import Revision
from monitor.model.ends import Direction
from monitor.model.times import SECOND_MS, format_duration, format_time, now_ms
from monitor.operations.verification import Verification
from monitor.operations.verify import Verified
from monitor.web.report import plot

POLICY = "default-src 'none'; style-src 'unsafe-inline'; img-src data:"


@dataclass(frozen=True, slots=True)
class Sheet:
    """A link's part of the report. It holds no samples, so a roll-out fits in memory."""

    result: Verification
    revision: Revision
    plots: dict[Direction, plot.Plot]


def sheet_of(verified: Verified) -> Sheet:
    sides, result = verified.assessment.sides, verified.result
    times_ms = [int(side.samples.time_ms[at]) for side in sides if side.samples for at in (0, -1)]
    plots = {
        side.direction: plot.plot_of(side, min(times_ms), max(times_ms), result.tolerance_db)
        for side in sides
        if times_ms
    }
    return Sheet(result, verified.revision, {way: own for way, own in plots.items() if own})


def render_report(
    sheets: Sequence[Sheet], *, is_roll_out: bool = False, region: str | None = None
) -> str:
    return _template().render(
        sheets=sheets,
        is_roll_out=is_roll_out,
        region=region,
        counts=Counter(sheet.result.verdict.value for sheet in sheets),
        now=format_time(now_ms()),
    )


def _value(value: float | str | None, unit: str | None = None) -> str:
    if value is None or isinstance(value, str):
        return value or "–"
    return f"{round(value, 1) + 0.0:.1f}\N{NO-BREAK SPACE}{unit}".replace("-", "−")


@cache
def _template() -> Template:
    templates = Environment(
        loader=PackageLoader("monitor.web.report"),
        autoescape=True,
        trim_blocks=True,
        lstrip_blocks=True,
        undefined=StrictUndefined,
    )
    templates.filters |= {
        "value": _value,
        "way": wording.way,
        "minute": lambda time: f"{time[:10]} {time[11:16]}",
        "duration": lambda seconds: format_duration(seconds * SECOND_MS) if seconds else "–",
        "availability": lambda pct: "–" if pct is None else wording.availability(pct),
    }
    templates.globals |= {"titles": TITLES, "frame": plot, "version": __version__, "policy": POLICY}
    return templates.get_template("report.html")
