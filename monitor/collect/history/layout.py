"""Work out from its headings where a history file keeps time, link, side and values."""

import re
from collections.abc import Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass, field

from monitor.collect.history.options import HistoryOptions
from monitor.collect.history.paired_headings import paired
from monitor.files.headings import Heading, Match, Vocabulary, squashed
from monitor.inventory.link_rows import END_WORDS
from monitor.model.errors import InputError, Problem
from monitor.model.series import COLUMNS, Stream

AVERAGES = ("rsl_avg_dbm", "tsl_avg_dbm")
QUANTITIES = (*COLUMNS, *AVERAGES, "state")
RSL_COLUMNS = ("rsl_dbm", "rsl_min_dbm", "rsl_max_dbm", "rsl_avg_dbm")
SIDES = {
    "a": Stream.READINGS_AT_A,
    "b": Stream.READINGS_AT_B,
    "a_to_b": Stream.SAMPLES_A_TO_B,
    "b_to_a": Stream.SAMPLES_B_TO_A,
}
TIME_COLUMNS = ("time", "start_time", "date")

_KEYS = (*TIME_COLUMNS, "link", "link_name", "direction", "end", "event", "value", "period")
_SIDE_WORDS = END_WORDS | {
    "a_to_b": "a to b|ab|a to z|az|1|direction 1|dir 1|sublink 1|channel 1",
    "b_to_a": "b to a|ba|z to a|za|2|direction 2|dir 2|sublink 2|channel 2",
}
_STREAMS = {
    squashed(word): SIDES[side] for side, words in _SIDE_WORDS.items() for word in words.split("|")
}
_LEVEL_WORDS = {
    "rsl": "rsl|rx level|rx power|receive level|received level|receive signal|rf input power"
    "|received signal level|receive signal level|actual received level",
    "tsl": "tsl|tx level|tx power|transmit level|transmit power|rf output power"
    "|transmitted signal level|actual transmitted level",
}
_KIND_WORDS = {
    "": "|cur|current",
    "_min": "min|minimum",
    "_max": "max|maximum",
    "_avg": "avg|average|mean",
}
_ALIASES = {
    level + kind: "|".join(
        f"{word} {mark}|{mark} {word}" for word in words.split("|") for mark in marks.split("|")
    )
    for level, words in _LEVEL_WORDS.items()
    for kind, marks in _KIND_WORDS.items()
} | {
    "time": "timestamp|date time|end time|period end time|interval end|collection time",
    "start_time": "begin time|interval start|period start time",
    "link": "id|link id|cml id|hop|monitored object|interface|object",
    "direction": "dir|sublink|sublink id",
    "end": "side",
    "event": "performance event|metric",
    "value": "performance value|value cur",
    "period": "monitor period|granularity|granularity period",
    "modulation": "modulation mode|rx modulation",
    "snr": "snir|snr cur|snir cur|actual snir",
}
_MOST_GUESSES = 50_000
_PARTING = re.compile(r"[\W_]+")
# What stands after or before a link's id in `hop-2`, `2 hop` or `hop-b`, which may be other links.
_MORE_OF_A_NAME = re.compile(
    r"^(?:[^\w/:]|_)+[12](?!\d)|^[12](?:[^\w/:]|_)+$|(?<!\d)[12]-$"
    r"|^-[abz](?![^\W_]|[\W_]*to|-?>)",
    re.IGNORECASE,
)
_TIME_NOTE = re.compile(r"(.+?)[ _]?(?:[(\[].*[)\]]|[ _](?:utc|gmt|local|ms|s))", re.IGNORECASE)


def stream_named(text: str) -> Stream | None:
    """`a` and `b` are ends; `a_to_b`, `1` and their like are directions."""
    is_odd = re.search(r"<|←|^-|\d[.,]", text := re.sub(r"^([12])[.,]0$", r"\1", text))
    return None if is_odd else _STREAMS.get(squashed(text))


class HistoryVocabulary(Vocabulary):
    """A heading may also name a link, as `hill-town a RSL` does: column `hill-town/a_rsl_dbm`."""

    def __init__(
        self, link_ids: Collection[str], link_names: Mapping[str, str], options: HistoryOptions
    ) -> None:
        self._link_ids = link_ids
        self._ids_by_name = {**link_names, **{link: link for link in link_ids}}
        self._guesses: dict[str, Heading] = {}  # at headings that may name another link
        sided = [f"{side}_{quantity}" for side in SIDES for quantity in QUANTITIES]
        columns = [*_KEYS, *QUANTITIES, *sided]
        super().__init__(columns, _ALIASES, _SIDE_WORDS, options.file.columns)

    def recognise(self, text: str) -> Heading:
        heading = super().recognise(text)
        if heading.column:
            return heading
        if noted := _TIME_NOTE.fullmatch(text):
            column = super().recognise(noted[1]).column
            if column == "time" and re.search(r"\b(?:start|begin)", text, re.IGNORECASE):
                column = "start_time"
            if column in (*TIME_COLUMNS, "period"):
                return Heading(text, column, match=Match.OTHER_WORDS)
        of_link, is_sure = self._of_link(text)
        if of_link.column and not is_sure and len(self._guesses) < _MOST_GUESSES:
            self._guesses[text] = of_link
        return of_link if is_sure else heading

    def together(self, headings: list[Heading]) -> list[Heading]:
        guesses = {
            each: self._guesses[each.text]
            for each in headings
            if each.text in self._guesses and each.match is not Match.MAPPED
        }
        if len(guesses) < 2:
            return headings
        others = [each for each in headings if each not in guesses]
        sure = set(paired(list(guesses.values()), others, self._ids_by_name))
        return [guesses[each] if guesses.get(each) in sure else each for each in headings]

    def hint(self, text: str) -> str:
        if column := self._of_link(text)[0].column:
            return (
                f" It may be another link than {column.rpartition('/')[0]}; if it is not, pass "
                f"--column '{text}={column}'."
            )
        return super().hint(text)

    def _of_link(self, text: str) -> tuple[Heading, bool]:
        """The heading as one that names a link, and whether it can only mean that link."""
        for link, rest in self._link_and_rest(text):
            is_sure = not _MORE_OF_A_NAME.search(rest)
            rest = re.sub(r"^[\W_]*([12])(?!\d)(.*)", r"\2 \1", rest)  # a direction's number
            part = super().recognise(rest)
            if not part.column:
                part = super().recognise(f"rsl {rest}")
            if part.column and part.column not in _KEYS:
                return Heading(text, f"{link}/{part.column}", part.unit, Match.OTHER_WORDS), is_sure
        return Heading(text), False

    def _link_and_rest(self, text: str) -> list[tuple[str, str]]:
        """The longest id first."""
        splits = [(text, "")]
        for gap in _PARTING.finditer(text):
            splits.append((text[: gap.start()], text[gap.start() :]))
            splits.append((text[gap.end() :].rstrip(")]"), text[: gap.end()]))
        found = [split for split in splits if split[0] in self._link_ids]
        return sorted(found, key=lambda split: -len(split[0]))


@dataclass(slots=True)
class Group:
    """Columns that make one record. What is None here comes from the row."""

    link: str | None
    stream: Stream | None
    columns: dict[str, str] = field(default_factory=dict)  # by quantity


@dataclass(frozen=True, slots=True)
class Layout:
    name: str
    link_column: str | None
    groups: list[Group]  # none where each row is one event


def find_layout(headings: Sequence[Heading], options: HistoryOptions) -> Layout:
    columns = [heading.column for heading in headings if heading.column]
    groups: dict[tuple[str, str], Group] = {}
    for column in columns:
        link, _, name = column.rpartition("/")
        side = max((side for side in SIDES if name.startswith(f"{side}_")), key=len, default="")
        if (quantity := name.removeprefix(f"{side}_")) in QUANTITIES:
            group = groups.setdefault((link, side), Group(link or None, SIDES.get(side)))
            group.columns[quantity] = column
    by_event = {"event", "value"} <= set(columns)
    has_level = by_event or any(set(RSL_COLUMNS) & set(g.columns) for g in groups.values())
    link_column = next((name for name in ("link", "link_name") if name in columns), None)
    # Beside `RSL A` and `RSL B`, a lone `State` belongs to neither.
    lone = groups.get(("", ""))
    has_side = {"direction", "end"} & set(columns) or options.stream is not None
    if lone and len(groups) > 1 and not has_side and not set(RSL_COLUMNS) & set(lone.columns):
        del groups["", ""]
    needs_link = by_event or not groups or any(group.link is None for group in groups.values())
    missing = {
        "time": not (set(TIME_COLUMNS) & set(columns) or options.time) and "--time TIME",
        "link": needs_link and not (link_column or options.link) and "--link ID",
        "rsl_dbm": not has_level and "--column 'THEIRS=rsl_dbm'",
    }
    problems = [
        Problem(f"is missing; add it, map it with --column, or pass {flag}", column=name)
        if name != "rsl_dbm"
        else Problem(f"is missing; add it, or map it with {flag}", column=name)
        for name, flag in missing.items()
        if flag
    ]
    if problems:
        raise InputError(
            "A history file needs the columns time, link, direction and rsl_dbm.", problems
        )
    _refuse_idle_options(columns, link_column, options)
    _refuse_other_sides(groups.values(), headings, options.stream)
    if by_event:
        return Layout("events", link_column, [])
    is_wide = len(groups) > 1 or any(link for link, _ in groups)
    return Layout("wide" if is_wide else "long", link_column, list(groups.values()))


def _refuse_idle_options(
    columns: list[str], link_column: str | None, options: HistoryOptions
) -> None:
    given = (
        ("--time", options.time, set(TIME_COLUMNS)),
        ("--link", options.link, {link_column}),
        ("--direction or --end", options.stream, {"direction", "end"}),
    )
    for flag, value, names in given:
        if value is not None and (own := [name for name in columns if name in names]):
            raise InputError(
                f"The file has its own column for {own[0]}. Leave out {flag}, or drop the column "
                "with --column 'HEADING='."
            )


def _refuse_other_sides(
    groups: Iterable[Group], headings: Sequence[Heading], given: Stream | None
) -> None:
    """Where the user has to give the side, what looks like one may be part of a link's name."""
    for group in groups:
        if group.link and given is not None and group.stream not in (None, given):
            text = next(each.text for each in headings if each.column in group.columns.values())
            raise InputError(
                f"The heading {text[:80]!r} names another side than --direction or --end does. "
                "Leave out the flag and give each heading its side, as in --column "
                f"'HEADING={group.link}/a_to_b'; or drop the column with --column '{text[:80]}='."
            )
