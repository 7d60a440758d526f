"""One message about any number of alerts. A webhook gets it as JSON, so its keys are public."""

import re
import uuid
from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from typing import Literal

from pydantic import BaseModel

from monitor.model.alerts import Kind, Severity
from monitor.model.ends import Direction
from monitor.model.times import format_time

# Raised and cleared before anyone was told is "passed".
State = Literal["raised", "passed", "cleared"]

_STATES = {"raised": "", "passed": "Came and went: ", "cleared": "Cleared: "}
_MOST_IN_FULL = 5
_MOST_NAMES = 100
_LONGEST_TITLE = 200


class News(BaseModel):
    """An alert as it was when it was routed."""

    id: int
    state: State
    link: str
    name: str | None
    region: str | None
    direction: Direction
    kind: Kind
    severity: Severity
    raised_at: str
    cleared_at: str | None
    summary: str
    url: str | None


class Message(BaseModel):
    id: str  # the same in every attempt
    route: str
    created_at: str
    test: bool = False
    severity: Severity | None  # the worst among the raised alerts
    title: str
    body: str
    alerts: list[News]


def compose(route: str, news: Iterable[News], time_ms: int) -> Message:
    """`news` comes oldest first."""
    latest: dict[int, News] = {}
    for each in news:
        is_both = each.id in latest and each.state == "cleared"
        latest[each.id] = each.model_copy(update={"state": "passed"}) if is_both else each
    alerts = sorted(latest.values(), key=_urgency)
    groups: defaultdict[tuple[State, Kind], list[News]] = defaultdict(list)
    for each in alerts:
        groups[each.state, each.kind].append(each)
    title = "; ".join(map(_heading, groups.values()))
    if len(title) > _LONGEST_TITLE:
        title = title[: _LONGEST_TITLE - 1] + "…"
    return Message(
        id=str(uuid.uuid4()),
        route=route,
        created_at=format_time(time_ms),
        severity=alerts[0].severity if alerts[0].state == "raised" else None,
        title=f"Fadewatch: {title}",
        body="\n\n".join("\n".join(map(_one_line, _lines(own))) for own in groups.values()),
        alerts=alerts,
    )


def trial_message(route: str, time_ms: int) -> Message:
    return Message(
        id=str(uuid.uuid4()),
        route=route,
        created_at=format_time(time_ms),
        test=True,
        severity=None,
        title="Fadewatch: test",
        body=f"This is a test of the route {route}. Nothing is wrong.",
        alerts=[],
    )


def _urgency(news: News) -> tuple[int, int, str]:
    return list(_STATES).index(news.state), list(Severity).index(news.severity), news.link


def _heading(group: Sequence[News]) -> str:
    first, count = group[0], len({each.link for each in group})
    where = _label(first) if count == 1 else f"{count} links"
    return _one_line(f"{_STATES[first.state]}{first.kind} on {where}")


def _lines(group: Sequence[News]) -> Iterator[str]:
    yield f"{_heading(group)} ({group[0].severity})"
    by_link = {each.link: each for each in group}
    if len(by_link) <= _MOST_IN_FULL:
        for each in group[: 2 * _MOST_IN_FULL]:
            until = f" to {each.cleared_at}" if each.cleared_at else ""
            yield f"{_label(each)}, {each.direction}, from {each.raised_at}{until}: {each.summary}"
            yield from filter(None, [each.url])
        if more := len(group[2 * _MOST_IN_FULL :]):
            yield f"And {more} more on the same links."
        return
    yield f"The first was raised at {min(each.raised_at for each in group)}."
    if regions := Counter(each.region for each in by_link.values() if each.region):
        yield "Regions: " + ", ".join(f"{name} ({n})" for name, n in regions.most_common())
    ids = list(by_link)
    others = f" and {len(ids) - _MOST_NAMES} more" if len(ids) > _MOST_NAMES else ""
    yield f"Links: {', '.join(ids[:_MOST_NAMES])}{others}"


def _label(news: News) -> str:
    return f"{news.link} ({news.name})" if news.name and news.name != news.link else news.link


def _one_line(text: str) -> str:
    """A line break in a name must not start a mail header, or a line that looks like ours."""
    return re.sub(r"[\s\x00-\x1f\x7f-\x9f]+", " ", text)
