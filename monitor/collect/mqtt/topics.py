"""Topic patterns: MQTT filters in which `{name}` is a level whose text we want."""

from collections.abc import Iterable


class TopicPattern:
    def __init__(self, pattern: str) -> None:
        levels = pattern.split("/")
        self._names = {place: level[1:-1] for place, level in enumerate(levels) if "{" in level}
        self._levels = ["+" if "{" in level else level for level in levels]
        self.filter = "/".join(self._levels)

    def match(self, levels: list[str]) -> dict[str, str] | None:
        if not _covers(self._levels, levels):
            return None
        return {name: levels[place] for place, name in self._names.items()}


def fewest_filters(filters: Iterable[str]) -> list[str]:
    """Leave out each filter that another covers, for a broker may send one copy a filter."""
    split = {text: text.split("/") for text in filters}
    return [
        text
        for text, levels in split.items()
        if not any(other is not levels and _covers(other, levels) for other in split.values())
    ]


def _covers(wide: list[str], narrow: list[str]) -> bool:
    if wide[0] in ("+", "#") and narrow[0].startswith("$"):
        return False
    for place, level in enumerate(wide):
        if level == "#":
            return True
        if place == len(narrow) or narrow[place] == "#" or level not in ("+", narrow[place]):
            return False
    return len(wide) == len(narrow)
