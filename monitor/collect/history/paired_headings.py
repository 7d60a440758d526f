"""Tell the two sides of a link, as in `hop-a,hop-b`, from other links with such names."""

from collections.abc import Mapping, Sequence

from monitor.files.headings import Heading, words_of

_Words = tuple[str, ...]
# The longer ones first, since `a_to_b_rsl_dbm` also starts with `a_`.
_OPPOSITE = {"a_to_b": "b_to_a", "b_to_a": "a_to_b", "a": "b", "b": "a"}


def paired(
    guesses: Sequence[Heading], others: Sequence[Heading], names: Mapping[str, str]
) -> list[Heading]:
    """The guesses that the rest of the header bears out. `names` gives each name's link."""
    links = {tuple(words_of(name)): link for name, link in names.items()}
    guesses = [each for each in guesses if not _names_another(each, links)]
    sides = set(map(_place, guesses))
    # Beside `hop` itself or `hop-3`, `hop-1` and `hop-2` are more likely links of their own.
    whole = {link for link, side in map(_place, others) if not side}
    counted = {stem for each in others if not each.column for stem in _stems(each.text)}
    return [
        guess
        for guess, (link, side) in zip(guesses, map(_place, guesses), strict=True)
        if (link, _OPPOSITE.get(side)) in sides
        and link not in whole
        and tuple(words_of(link)) not in counted
    ]


def _place(heading: Heading) -> tuple[str, str]:
    """Its link and side, each empty if it has none."""
    link, _, name = (heading.column or "").rpartition("/")
    return link, next((side for side in _OPPOSITE if name.startswith(f"{side}_")), "")


def _names_another(guess: Heading, links: Mapping[_Words, str]) -> bool:
    link, words = _place(guess)[0], tuple(words_of(guess.text))
    least = len(words_of(link)) + 1
    runs = (words[at:end] for at in range(len(words)) for end in range(at + least, len(words) + 1))
    return any(links.get(run, link) != link for run in runs)


def _stems(text: str) -> list[_Words]:
    """What stands before a number or letter that is no side: `hop` for `hop-3` and `hop-c`."""
    words = tuple(words_of(text))
    return [
        words[:at]
        for at, word in enumerate(words)
        if (word.isdigit() or len(word) == 1) and word not in ("1", "2", "a", "b", "z", "%")
    ]
