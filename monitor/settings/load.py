"""Read the settings. A variable wins over the file, and the file over the default."""

import difflib
import io
import logging
import os
import re
import tomllib
from pathlib import Path
from typing import Any, Literal, get_args

from pydantic import (
    BaseModel,
    Field,
    SecretStr,
    ValidationError,
    ValidationInfo,
    field_validator,
    model_validator,
)
from pydantic_settings import (
    BaseSettings,
    PydanticBaseSettingsSource,
    SettingsConfigDict,
    SettingsError,
)

from monitor.files.text import TextReader
from monitor.model.errors import InputError, Problem
from monitor.settings.cluster import RetentionSettings, SpoolSettings
from monitor.settings.mqtt import MqttSettings
from monitor.settings.notify import NotifySettings
from monitor.settings.section import with_secret_files
from monitor.settings.service import AlertSettings, HttpSettings
from monitor.settings.snmp import SnmpSettings

log = logging.getLogger(__name__)

DEFAULT_FILE = Path("fadewatch.toml")
PREFIX = "FADEWATCH_"

_LARGEST_FILE_BYTES = 10**7


class Settings(BaseSettings):
    model_config = SettingsConfigDict(
        env_prefix=PREFIX,
        env_nested_delimiter="__",
        env_ignore_empty=True,
        extra="forbid",
        frozen=True,
        hide_input_in_errors=True,
    )

    database_url: SecretStr = SecretStr("sqlite:///fadewatch.db")
    database_url_file: Path | None = Field(None, exclude=True)  # a field, to have a variable
    log_level: Literal["debug", "info", "warning", "error"] = "info"
    http: HttpSettings = Field(default_factory=HttpSettings)
    snmp: SnmpSettings = Field(default_factory=SnmpSettings)
    mqtt: MqttSettings | None = None
    alerts: AlertSettings = Field(default_factory=AlertSettings, validate_default=True)
    notify: NotifySettings = Field(default_factory=NotifySettings)
    spool: SpoolSettings = Field(default_factory=SpoolSettings)
    retention: RetentionSettings = Field(default_factory=RetentionSettings)

    @field_validator("alerts")
    @classmethod
    def _allow_for_slow_polls(cls, alerts: AlertSettings, info: ValidationInfo) -> AlertSettings:
        """After fast polls in a fade, the link's own pace no longer shows the usual interval."""
        if "snmp" not in info.data or "silent_after_s" in alerts.model_fields_set:
            return alerts
        silent_after_s = max(alerts.silent_after_s, 3 * info.data["snmp"].interval_s)
        return alerts.model_copy(update={"silent_after_s": silent_after_s})

    @model_validator(mode="before")
    @classmethod
    def _secrets_from_files(cls, keys: Any) -> Any:
        return with_secret_files(cls, keys)

    @classmethod
    def settings_customise_sources(
        cls,
        settings_cls: type[BaseSettings],
        init_settings: PydanticBaseSettingsSource,
        env_settings: PydanticBaseSettingsSource,
        dotenv_settings: PydanticBaseSettingsSource,
        file_secret_settings: PydanticBaseSettingsSource,
    ) -> tuple[PydanticBaseSettingsSource, ...]:
        return env_settings, init_settings


def load_settings(path: Path | None = None) -> Settings:
    if path is None and DEFAULT_FILE.exists():
        path = DEFAULT_FILE
    values = _read_toml(path) if path else {}
    _warn_of_unknown_variables()
    where = f"{path} or the {PREFIX}… variables" if path else f"the {PREFIX}… variables"
    refusal = f"The settings in {where} cannot be used."
    # Checked here because pydantic-settings would take a key such as _env_file as an order.
    if unknown := [key for key in values if key.startswith("_")]:
        raise InputError(refusal, [_problem((key,), "extra_forbidden", "") for key in unknown])
    try:
        return Settings(**values)
    except ValidationError as error:
        problems = [_problem(fault["loc"], fault["type"], fault["msg"]) for fault in error.errors()]
        raise InputError(refusal, problems) from None
    except SettingsError as error:
        raise InputError(
            f"A {PREFIX}… variable cannot be read ({error}). "
            f"Give one key a variable, such as {PREFIX}HTTP__PORT=8530."
        ) from None


def _read_toml(path: Path) -> dict[str, Any]:
    try:
        with path.open("rb") as stream:
            reader = TextReader(io.BytesIO(stream.read(_LARGEST_FILE_BYTES + 1)))
            if stream.read(1):
                raise InputError("It is over 10 MB.")
        text = reader.read_all()
        if reader.is_legacy:
            # Unlike the warning for other files, this quotes nothing: it could be a password.
            log.warning("%s is not UTF-8, so it was read as Windows-1252. Save it as UTF-8.", path)
        # Text copied from a web page is indented with no-break spaces.
        return tomllib.loads(re.sub(r"(?m)^[ \t\xa0]+", lambda m: m[0].replace("\xa0", " "), text))
    except InputError as error:
        cause = error.message.replace(", or name its encoding with --encoding", "")
        raise InputError(f"Cannot read the settings file {path}. {cause}") from None
    except RecursionError:
        raise InputError(f"{path} is nested too deeply to be a settings file.") from None
    except OSError as error:
        raise InputError(f"Cannot read the settings file {path}: {error.strerror}.") from None
    except tomllib.TOMLDecodeError as error:
        raise InputError(
            f'{path} is not valid TOML: {error}. Text needs straight quotes, as in host = "::1"; '
            "a Windows path needs single ones."
            + " The file holds no-break spaces; type them again."
            * ("\xa0" in text)
        ) from None


def _warn_of_unknown_variables() -> None:
    known = [PREFIX + name.upper() for name in Settings.model_fields]
    for variable in os.environ:
        if variable.startswith(PREFIX) and variable.split("__")[0] not in known:
            log.warning(
                "%s is not a setting, and is ignored. Two underscores part a section from its "
                "key, as in %sHTTP__PORT.",
                variable,
                PREFIX,
            )


def _problem(location: tuple[int | str, ...], kind: str, message: str) -> Problem:
    if kind == "extra_forbidden":
        keys = _keys_at(location[:-1])
        near = difflib.get_close_matches(str(location[-1]).lower(), keys, n=1)
        hint = f"did you mean {near[0]}?" if near else f"the keys here are {', '.join(keys)}"
        message = f"there is no such setting; {hint}"
    place = f"{'.'.join(map(str, location))}: " if location else ""
    return Problem(place + message.removeprefix("Value error, "))


def _keys_at(location: tuple[int | str, ...]) -> list[str]:
    section: type[BaseModel] = Settings
    for step in location:
        # Other steps are names or positions inside a table of sections.
        if step in section.model_fields:
            annotation = section.model_fields[str(step)].annotation
            for kind in (annotation, *get_args(annotation)):
                if isinstance(kind, type) and issubclass(kind, BaseModel):
                    section = kind
    return list(section.model_fields)
