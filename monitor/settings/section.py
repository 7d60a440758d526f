"""The base of every settings section, and the reading of secrets from files."""

from pathlib import Path
from typing import Any, get_args

from pydantic import BaseModel, ConfigDict, SecretStr, model_validator

from monitor.files.text import decode_text
from monitor.model.errors import InputError

_LONGEST_SECRET_BYTES = 65_536


class Section(BaseModel):
    # Input is hidden in errors because it may be a secret.
    model_config = ConfigDict(
        extra="forbid", frozen=True, hide_input_in_errors=True, allow_inf_nan=False
    )

    @model_validator(mode="before")
    @classmethod
    def _secrets_from_files(cls, keys: Any) -> Any:
        return with_secret_files(cls, keys)


def with_secret_files(section: type[BaseModel], keys: Any) -> Any:
    """Every secret key has a twin, ending in `_file`, that names a file which holds it."""
    if not isinstance(keys, dict):
        return keys
    keys = dict(keys)
    for name, field in section.model_fields.items():
        if SecretStr not in (field.annotation, *get_args(field.annotation)):
            continue
        if (path := keys.pop(f"{name}_file", None)) is not None:
            if name in keys:
                raise ValueError(f"{name} and {name}_file are both set; remove one")
            keys[name] = _read_secret(f"{name}_file", Path(str(path)))
    return keys


def _read_secret(key: str, path: Path) -> str:
    """No error quotes the path: it may be the secret itself, under the wrong key."""
    try:
        with path.open("rb") as stream:
            data = stream.read(_LONGEST_SECRET_BYTES + 1)
    except OSError as error:
        raise ValueError(f"{key} cannot be read: {error.strerror}") from None
    try:
        secret = decode_text(data).strip()
    except InputError:
        secret = ""
    if len(data) > _LONGEST_SECRET_BYTES or len(secret.splitlines()) != 1:
        raise ValueError(f"{key} must name a file that holds the secret alone, on one line")
    return secret


def as_list(given: object) -> object:
    """A variable gives a list as `a, b`, and so may the file."""
    if not isinstance(given, str):
        return given
    words = (word.strip().strip("\"'") for word in given.strip("[] ").split(","))
    return [word for word in words if word]


def by_lower_name(given: dict[str, Any]) -> dict[str, Any]:
    """Variables arrive in lower case, and must reach the file's table of the same name."""
    tables: dict[str, Any] = {}
    for name, keys in given.items():
        earlier = tables.get(name.lower())
        can_merge = isinstance(earlier, dict) and isinstance(keys, dict)
        tables[name.lower()] = earlier | keys if can_merge else keys
    return tables
