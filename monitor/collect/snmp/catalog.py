"""Load the family files: Fadewatch's own, and the user's, which win."""

import difflib
import tomllib
from functools import lru_cache
from pathlib import Path
from typing import Any, TypeAlias

from pydantic import ValidationError

from monitor.collect.snmp.family import Family
from monitor.files.text import TextReader
from monitor.model.errors import InputError, Problem

OWN_FOLDER = Path(__file__).parent / "families"

# By id, the user's first. A file gives one Family, and one more for each of its variants.
Catalog: TypeAlias = dict[str, list[Family]]


def load_catalog(users_folder: Path | None = None) -> Catalog:
    return {name: read_family(path) for name, path in family_files(users_folder).items()}


def family_files(users_folder: Path | None) -> dict[str, Path]:
    files: dict[str, Path] = {}
    for folder in filter(None, (users_folder, OWN_FOLDER)):
        try:
            paths = sorted(folder.expanduser().iterdir())
        except OSError as error:
            raise InputError(
                f"Cannot read the folder {folder}: {error.strerror}. Check snmp.families_dir."
            ) from None
        for path in paths:
            if path.suffix.lower() == ".toml" and not path.name.startswith("."):
                files.setdefault(path.stem.lower(), path)
    return files


def read_family(path: Path) -> list[Family]:
    unusable = f"The family file {path} cannot be used."
    try:
        base = tomllib.loads(_unicode_text(path))
    except OSError as error:
        raise InputError(unusable, [Problem(str(error.strerror))]) from None
    except InputError:
        raise InputError(unusable, [Problem("it is not Unicode text; save it as UTF-8")]) from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(unusable, [Problem(f"it is not valid TOML: {error}")]) from None
    variants: list[dict[str, Any]] = base.pop("variants", [])
    if not isinstance(variants, list) or not all(isinstance(entry, dict) for entry in variants):
        raise InputError(unusable, [Problem("start each variant with [[variants]]")])
    families = []
    for number, variant in enumerate([{}, *variants]):
        keys: dict[str, Any] = base | variant | {"id": path.stem.lower()}
        context = {"root": str(keys["root"])} if "root" in keys else {}
        try:
            families.append(Family.model_validate(keys, context=context))
        except ValidationError as error:
            place = (f"variant {number}",) if number else ()
            problems = [_problem(place + fault["loc"], fault["msg"]) for fault in error.errors()]
            raise InputError(unusable, problems) from None
    return families


@lru_cache(maxsize=256)
def unknown_family(profile: str, family_ids: tuple[str, ...]) -> str:
    near = difflib.get_close_matches(profile.lower(), family_ids, n=1)
    hint = f"Did you mean {near[0]}?" if near else f"There are: {', '.join(sorted(family_ids))}."
    return f"No radio family is named {profile!r}. {hint} Without a profile it is detected."


def _unicode_text(path: Path) -> str:
    with path.open("rb") as file:
        reader = TextReader(file)
        text = reader.read_all()
    if reader.is_legacy:  # its letters would be a guess, and labels must match exactly
        raise InputError("The file is not Unicode.")
    return text


def _problem(location: tuple[int | str, ...], message: str) -> Problem:
    message = message.removeprefix("Value error, ")
    message = message.replace("Extra inputs are not permitted", "there is no such key")
    place = ".".join(str(step) for step in location if step != "[key]")
    return Problem(f"{place}: {message}" if place else message)
