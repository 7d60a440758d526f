"""Understand a heading such as `TX power (dBm) S1`: a quantity, a unit and an end."""

import difflib
import re
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from enum import IntEnum

from monitor.files.columns import ColumnNames, clean
from monitor.files.units import ABOVE_SEA, converts, origin_of, plain_unit, split_name, unit_named
from monitor.model.errors import InputError, Problem

_LONGEST = 300
_TYPO_LIKENESS = 0.85  # under it, a shared side and unit are enough to match another quantity
_BRACKETS = re.compile(r"[(\[][^()\[\]]*[)\]]")
# Outside brackets only degrees make a hemisphere: the South of `Lat South` may be a site.
_HEMISPHERE = re.compile(
    r"(?:[°º]|(?<![a-z])deg(?:rees?)?)[ _]?(?:north|south|east|west|[nsew])(?![a-z\d/])",
    re.IGNORECASE,
)
_IGNORED = ("", "-", "ignore")


class Match(IntEnum):
    """Of two headings for one column, the better match is used."""

    OTHER_UNIT = 0
    OTHER_WORDS = 1
    EXACT = 2
    MAPPED = 3


@dataclass(frozen=True, slots=True)
class Heading:
    text: str
    column: str | None = None  # None if it is not used
    unit: str | None = None  # None if the heading states none
    match: Match = Match.EXACT
    below: str = ""  # of a time or a period, its cell in the row of units

    @property
    def whole_text(self) -> str:
        return f"{self.text} ({self.below})" if self.below else self.text

    @property
    def label(self) -> str:
        """What a message calls the column."""
        return self.column if self.column and self.match is Match.EXACT else self.text[:80]


class Vocabulary:
    """The columns of one kind of file, and what else people call them.

    `aliases` gives other words for a column without its end and unit, parted by `|`. `sides`
    does the same for the prefixes of columns, such as `a`. `above_sea` names the column that
    takes another's heights where their unit says that they are above sea level.
    """

    def __init__(
        self,
        columns: Collection[str],
        aliases: Mapping[str, str] | None = None,
        sides: Mapping[str, str] | None = None,
        mapping: Mapping[str, str] | None = None,
        nested: Collection[str] = (),
        above_sea: Mapping[str, str] | None = None,
    ) -> None:
        self._above_sea = above_sea or {}
        self.nested = nested  # columns that may hold a list
        self._names = ColumnNames(columns)
        self._by_stem = {split_name(column)[0]: column for column in columns}
        self._sides = _spellings(sides or {})
        self._stems = _spellings(aliases or {})
        for stem in self._by_stem:
            side = max((s for s in sides or () if stem.startswith(f"{s}_")), key=len, default="")
            bare = stem.removeprefix(f"{side}_")
            self._stems.setdefault(squashed(bare), bare)
        self._seen: dict[str, Heading] = {}
        self._mapping = {
            _key(theirs): (theirs, self._target(theirs, ours))
            for theirs, ours in (mapping or {}).items()
        }
        self._mapped: set[str] = set()
        self._hints_left = 300

    def read(self, text: str) -> Heading:
        if text not in self._seen:
            if len(self._seen) > 50_000:
                self._seen.clear()
            tidy = " ".join(clean(text[:_LONGEST]).split())
            self._seen[text] = self._by_mapping(tidy) or self.recognise(tidy)
        return self._seen[text]

    def recognise(self, text: str) -> Heading:
        """Without the user's mapping."""
        if (name := self._names.normalise(text)) in self._names.known:
            return Heading(text, name, split_name(name)[1])
        for words, unit in _without_unit(text):
            for column in self._columns_for(words):
                own = split_name(column)[1]
                if unit is None or converts(unit, own):
                    match = Match.OTHER_WORDS if plain_unit(unit) == own else Match.OTHER_UNIT
                    return self.in_unit(Heading(text, column, match=match), unit)
        return Heading(text)

    def together(self, headings: list[Heading]) -> list[Heading]:
        """The headings of one header, for a kind of file in which one can explain another."""
        return headings

    def in_unit(self, heading: Heading, unit: str | None) -> Heading:
        """The unit can change the column: an antenna's height in `m ASL` is no mast's height."""
        column = self._above_sea.get(heading.column or "")
        if column and origin_of(unit) == ABOVE_SEA and heading.match is not Match.MAPPED:
            return Heading(heading.text, column, unit, min(heading.match, Match.OTHER_WORDS))
        return replace(heading, unit=unit)

    def unused(self, heading: Heading, line: int | None) -> list[Problem]:
        """The warning for a heading that is not used, unless the user asked for that."""
        if heading.column or not heading.text or heading.match is Match.MAPPED:
            return _unused_hemisphere(heading, line)
        if taken := self.read(heading.text).column:
            return [Problem(f"this column is not used: another gives {taken}", line, heading.label)]
        self._hints_left -= 1  # they take time, and junk may have any number of headings
        hint = self.hint(heading.text) if self._hints_left > 0 else ""
        return [Problem(f"this column is not used.{hint}", line, heading.label)]

    def idle_mappings(self) -> list[Problem]:
        return [
            Problem(f"the mapping names {theirs[:80]!r}, which the file does not have")
            for key, (theirs, _) in self._mapping.items()
            if key not in self._mapped
        ]

    def hint(self, text: str) -> str:
        """A sentence that suggests the nearest column, or nothing."""
        for words, _ in _without_unit(text):
            for side, stem in self._splits(words):
                for near in difflib.get_close_matches(
                    stem, self._stems, n=1, cutoff=_TYPO_LIKENESS
                ):
                    if column := self._column(side, near):
                        return f" Did you mean {column}?"
        return self._names.hint("_".join(words_of(text)), _TYPO_LIKENESS)

    def _by_mapping(self, text: str) -> Heading | None:
        if (key := _key(text)) not in self._mapping:
            return None
        self._mapped.add(key)
        target = self._mapping[key][1]
        own = split_name(target.column or "")[1]
        stated = [unit for _, unit in _without_unit(text, own) if unit and converts(unit, own)]
        # `Dist (mi)=length_km` names the column; `Dist=length_mi` also gives the unit.
        unit = stated[-1] if stated and target.unit in (own, None) else target.unit
        return Heading(text, target.column, unit, Match.MAPPED)

    def _target(self, theirs: str, ours: str) -> Heading:
        target = Heading(ours) if ours.lower() in _IGNORED else self.recognise(ours)
        if not target.column and ours.lower() not in _IGNORED:
            raise InputError(
                f"{theirs[:80]!r} is mapped to {ours[:80]!r}, which is no column of this kind of "
                f"file.{self.hint(ours)} The form is THEIRS=OURS."
            )
        return target

    def _columns_for(self, words: list[str]) -> Iterator[str]:
        for side, stem in self._splits(words):
            if column := self._column(side, stem):
                yield column

    def _column(self, side: str | None, spelling: str) -> str | None:
        stem = self._stems.get(spelling, "")
        return self._by_stem.get(f"{side}_{stem}" if side else stem)

    def _splits(self, words: list[str]) -> Iterator[tuple[str | None, str]]:
        """Each way to take an end from the words, with what remains."""
        yield None, "".join(words)
        for cut in range(1, min(len(words), 12)):
            front, back = "".join(words[:cut]), "".join(words[cut:])
            if back in self._sides:
                yield self._sides[back], front
            # A leading number counts channels, as in `#2 ATPC`.
            if front in self._sides and not front.isdigit():
                yield self._sides[front], back


def _unused_hemisphere(heading: Heading, line: int | None) -> list[Problem]:
    """The West of `Lon A West` may be a site, or the sign of every value."""
    word = {"lat": "south", "lon": "west"}.get((heading.column or "").rpartition("_")[2])
    if word is None or word not in words_of(heading.text) or origin_of(heading.unit):
        return []
    pair = f"{heading.text}={heading.column} (deg {word[0].upper()})"
    message = f"{word} is taken as part of a name; if it is the hemisphere, pass --column '{pair}'"
    return [Problem(message, line, heading.label)]


def one_each(headings: Sequence[Heading], line: int | None) -> list[Heading]:
    """Leave each column to its best heading."""
    best: dict[str, Heading] = {}
    for heading in sorted(headings, key=lambda each: -each.match):
        if heading.column and heading.column not in best:
            best[heading.column] = heading
    kept, problems, taken = [], [], set()
    for heading in headings:
        first = best.get(heading.column or "")
        if first and heading.match < first.match:
            heading = replace(heading, column=None)
        elif first and heading.column in taken:
            fix = f"keep one, or pass --column '{heading.text}='"
            same = _key(first.text) == _key(heading.text)
            message = "appears twice; keep one" if same else f"repeats {first.text!r}; {fix}"
            problems.append(Problem(f"this column {message}", line, heading.label))
        taken.add(heading.column)
        kept.append(heading)
    if problems:
        raise InputError("The header names a column more than once.", problems[:20])
    return kept


def words_of(text: str) -> list[str]:
    text = re.sub(r"(?<=[a-z]{2})(?=[A-Z])", " ", text).lower().replace("polariz", "polaris")
    return re.findall(r"[^\W\d_]+|\d+|%", re.sub(r"-*>|→", " to ", text))


def squashed(text: str) -> str:
    return "".join(words_of(text))


def _key(text: str) -> str:
    return re.sub(r"[\s_]", "", clean(text).casefold())


def _spellings(names: Mapping[str, str]) -> dict[str, str]:
    return {squashed(word): name for name, words in names.items() for word in words.split("|")}


def _without_unit(text: str, own: str | None = None) -> Iterator[tuple[list[str], str | None]]:
    """Each way to take a unit from the heading, with the words that remain."""
    for found in (*_BRACKETS.finditer(text), *_HEMISPHERE.finditer(text)):
        if unit := unit_named(found[0], own):
            yield words_of(f"{text[: found.start()]} {text[found.end() :]}"), unit
            return
    words = words_of(text)
    yield words, None
    for at, word in enumerate(words[1:12], 1):
        # The `s` of `S1` is no unit, nor is the `in` of `length in km`.
        is_part = word in ("s", "in") and at < len(words) - 1
        if not is_part and (unit := unit_named(word)):
            yield [*words[: at - (words[at - 1] == "in")], *words[at + 1 :]], unit
