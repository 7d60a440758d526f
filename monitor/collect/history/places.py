"""Find the link, and the end or direction, that a management system's name stands for."""

import difflib
import re
from collections import defaultdict
from collections.abc import Iterable, Mapping
from typing import NamedTuple

from monitor.collect.history.layout import SIDES, stream_named
from monitor.files.columns import clean
from monitor.inventory.design import LinkDesign
from monitor.model.ends import End
from monitor.model.errors import InputError
from monitor.model.series import Stream

_PARTING = re.compile(r"[\W_]+")
_MOST_REMEMBERED = 100_000


class Place(NamedTuple):
    link: str
    stream: Stream | None = None

    def __str__(self) -> str:
        sides = [side for side, stream in SIDES.items() if stream is self.stream]
        return "/".join([self.link, *sides])


class Places:
    def __init__(
        self, link_keys: Mapping[str, int], designs: Iterable[LinkDesign], given: Mapping[str, str]
    ) -> None:
        self.link_keys = link_keys
        self._designs = {design.id: design for design in designs}
        self._loose: defaultdict[str, set[str]] = defaultdict(set)
        self._radios: defaultdict[str, list[tuple[Place, str]]] = defaultdict(list)
        for link in link_keys:
            self._loose[_plain(link)].add(link)
        for design in self._designs.values():
            self._note(design)
        self.by_radio = False  # whether a name may be matched by a site or a host
        self._found: dict[str, Place | None] = {}
        self._radio_of: dict[Place, str] = {}
        self.matched: dict[str, str] = {}  # the names that are not simply an id
        self.guessed: list[str] = []  # of those, the ones matched by a site or a host
        self._given = {_plain(theirs): self._target(theirs, ours) for theirs, ours in given.items()}

    def find(self, text: str) -> Place | None:
        if text in self._found:
            return self._found[text]
        place = self._given.get(_plain(text)) or self._by_id(text)
        place = place or (self._by_radio(text) if self.by_radio else None)
        if place and text != place.link:
            self.matched[text] = str(place)
        if place or len(self._found) < _MOST_REMEMBERED:
            self._found[text] = place
        return place

    def why_unknown(self, text: str) -> str:
        if not text:
            return "the link is missing"
        digits = [link for link in self.link_keys if link.lstrip("0") == text]
        near = digits or difflib.get_close_matches(text[:200], self.link_keys, n=1, cutoff=0.8)
        return (
            f"there is no link {text[:60]!r}{f' (the nearest is {near[0]!r})' if near else ''}; "
            "add it with `fadewatch links import`, or map it with --object 'THEIRS=LINK/END'"
        )

    def end_at_site(self, link: str, site: str) -> Stream | None:
        design = self._designs.get(link)
        ends = [end for end in End if _plain(getattr(design, f"{end}_name", None) or "") == site]
        return Stream.readings_at(ends[0]) if site and len(ends) == 1 else None

    def _note(self, design: LinkDesign) -> None:
        if design.name and design.name not in self.link_keys:
            self._loose[_plain(design.name)].add(design.id)
        for end in End:
            place = Place(design.id, Stream.readings_at(end))
            carrier = _plain(getattr(design, f"{end}_carrier") or "")
            names = getattr(design, f"{end}_name"), getattr(design, f"{end}_host")
            for name in {_plain(name) for name in names if name}:
                self._radios[name].append((place, carrier))

    def _target(self, theirs: str, ours: str) -> Place:
        if place := self._by_id(ours):
            return place
        raise InputError(
            f"{theirs[:80]!r} is mapped to {ours[:80]!r}, which is no link. Write LINK, LINK/a, "
            "LINK/b, LINK/a_to_b or LINK/b_to_a, and import the links first."
        )

    def _by_id(self, text: str) -> Place | None:
        if link := self._link(text):
            return Place(link)
        # Not after a hyphen or a space: `hop-2` and `hop b` may well be other links.
        name, side = re.split(r"[/:](?=[^/:]*$)|$", text, maxsplit=1)
        if (stream := SIDES.get(side.strip().lower())) is not None and (link := self._link(name)):
            return Place(link, stream)
        return None

    def _link(self, text: str) -> str | None:
        if text in self.link_keys:
            return text
        # A spreadsheet writes the id 7 as 7.0.
        near = self._loose.get(_plain(text)) or self._loose.get(
            re.sub(r"^(\d+)[.,]0$", r"\1", text)
        )
        return next(iter(near)) if near and len(near) == 1 else None

    def _by_radio(self, text: str) -> Place | None:
        """A name that starts with an end's site or host, and holds its carrier where it must."""
        name = _plain(text[:300])
        if not (site := self._site_at_start(name)):
            return None
        ends, rest = self._radios[site], name[len(site) :]
        if self._site_at_start(rest.lstrip(" -_/")):
            return None  # `Hill-Town-2` names a hop
        # `Hill 2` or `Hill North` may be another site.
        is_port = re.search(r"[^\W\d_].*\d|\d.*[^\W\d_]|radio|odu|port", rest) and rest[0] != "."
        named = [
            place
            for place, carrier in ends
            if carrier and re.search(rf"(?<![^\W_]){re.escape(carrier)}(?![^\W_])", rest)
        ]
        if not named and len(ends) == 1 and (is_port or not rest):
            named = [ends[0][0]]
        if len(named) != 1:
            return None
        if named[0] in self._given.values():
            return None  # the user has said which radio that is
        if (other := self._radio_of.setdefault(named[0], name)) != name:
            raise InputError(
                f"Both {other!r} and {name!r} could be {named[0]}. Say which is which with "
                "--object 'THEIRS=LINK/END'."
            )
        self.guessed.append(text)
        return named[0]

    def _site_at_start(self, name: str) -> str | None:
        cuts = [len(name), *reversed([gap.start() for gap in _PARTING.finditer(name)])]
        return next((name[:cut] for cut in cuts if name[:cut] in self._radios), None)


def side_in_cell(places: Places, link: str, text: str) -> Stream | None:
    """An end, also by its site's name, or a direction."""
    stream = stream_named(text)
    return places.end_at_site(link, _plain(text)) if stream is None else stream


def _plain(text: str) -> str:
    return " ".join(clean(text).casefold().split())
