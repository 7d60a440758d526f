"""Match the headings that people write to the columns that we know."""

import difflib
import re
import unicodedata
from collections.abc import Collection

_INVISIBLE = dict.fromkeys(map(ord, "\u200b\u200e\u200f\ufeff"))
# Other apostrophes stay, as in 's-Hertogenbosch.
_GUARDED = re.compile(r"""'([' ]*(?:[=+\-@].*|\d[\d.,]*))|="([^"]+)\"""", re.DOTALL)


def clean(text: str) -> str:
    """The text without stray or invisible space, and with accents in their composed form."""
    if not text.isascii():
        text = unicodedata.normalize("NFC", text.translate(_INVISIBLE))
    return text.strip()


def cell_text(text: str) -> str:
    """A table's cell, without the marks that make a spreadsheet keep it as text."""
    text = clean(text)
    if text[:1] in ("'", "=") and (guarded := _GUARDED.fullmatch(text)):
        return guarded[1] or guarded[2]
    return text


class ColumnNames:
    """`Length (km)`, `length-km` and `LENGTH_KM` all name `length_km`."""

    def __init__(self, known: Collection[str]) -> None:
        self.known = known
        self._by_letters = {letters(name): name for name in known}

    def normalise(self, heading: str) -> str:
        """The known column that the heading names, else the heading trimmed and in lower case."""
        if heading in self.known:
            return heading
        name = clean(heading).lower()
        return self._by_letters.get(letters(name), name)

    def hint(self, name: str, likeness: float = 0.7) -> str:
        """A sentence that suggests the nearest known column, or nothing."""
        near = difflib.get_close_matches(name[:80], list(self.known), n=1, cutoff=likeness)
        near = near or [known for known in self.known if known.startswith(f"{name}_")]
        return f" Did you mean {near[0]}?" if near else ""


def letters(name: str) -> str:
    return re.sub(r"[\s_\-./()\[\]]", "", name).replace("polariz", "polaris")
