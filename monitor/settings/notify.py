"""Settings of the notifications: where they go, and how long news is gathered first."""

import re
from pathlib import Path
from typing import Annotated, Any, Self
from urllib.parse import urlsplit

from pydantic import BeforeValidator, Field, SecretStr, field_validator, model_validator

from monitor.model.alerts import Kind, Severity
from monitor.settings.section import Section, as_list, by_lower_name

_Listed = BeforeValidator(as_list)


def _is_a_web_address(url: str) -> bool:
    try:
        parts = urlsplit(url)
        has_host = bool(parts.hostname) and parts.port != 0
    except ValueError:
        return False
    return has_host and parts.scheme in ("http", "https") and not re.search(r"[\x00-\x20]", url)


class Route(Section):
    webhook: SecretStr | None = None  # the address often is the credential
    token: SecretStr | None = None
    ca_file: Path | None = None
    apprise: SecretStr | None = Field(None, min_length=1)

    severities: Annotated[tuple[Severity, ...] | None, _Listed] = Field(None, min_length=1)
    regions: Annotated[tuple[str, ...] | None, _Listed] = Field(None, min_length=1)
    kinds: Annotated[tuple[Kind, ...] | None, _Listed] = Field(None, min_length=1)
    send_cleared: bool = True

    @field_validator("webhook")
    @classmethod
    def _is_http(cls, url: SecretStr | None) -> SecretStr | None:
        if url is not None and not _is_a_web_address(url.get_secret_value()):
            raise ValueError("give an http:// or https:// address; other schemes go in apprise")
        return url

    @field_validator("token")
    @classmethod
    def _fits_a_header(cls, token: SecretStr | None) -> SecretStr | None:
        if token is not None and not re.fullmatch(r"[!-~]+", token.get_secret_value()):
            raise ValueError("a token is ASCII, without spaces and without the word Bearer")
        return token

    @model_validator(mode="after")
    def _has_one_receiver(self) -> Self:
        if (self.webhook is None) == (self.apprise is None):
            raise ValueError("give either webhook or apprise; each receiver needs its own route")
        if self.webhook is None and (self.token or self.ca_file):
            raise ValueError("token and ca_file belong to a webhook; remove them")
        return self

    def takes(self, kind: Kind, severity: Severity, region: str | None) -> bool:
        regions = [each.casefold() for each in self.regions or ()]
        return (
            (self.kinds is None or kind in self.kinds)
            and (self.severities is None or severity in self.severities)
            and (self.regions is None or (region or "").casefold() in regions)
        )


class NotifySettings(Section):
    gather_s: float = Field(10, ge=0, le=86_400)
    longest_wait_s: float = Field(120, ge=0, le=86_400)
    # A front takes tens of minutes to cross a region, and nobody need act on a fade.
    fade_gather_s: float = Field(300, ge=0, le=86_400)
    fade_longest_wait_s: float = Field(1800, ge=0, le=86_400)
    public_url: str | None = None
    routes: dict[str, Route] = Field(default_factory=dict)

    @field_validator("public_url")
    @classmethod
    def _is_http(cls, url: str | None) -> str | None:
        if url is not None and not _is_a_web_address(url):
            raise ValueError("give the http:// or https:// address at which people open the pages")
        return url and url.rstrip("/")

    @field_validator("routes", mode="before")
    @classmethod
    def _by_name(cls, given: Any) -> Any:
        if not isinstance(given, dict) or not all(
            isinstance(v, dict | Route) for v in given.values()
        ):
            raise ValueError("give each route a name, as in [notify.routes.noc]")
        return by_lower_name(given)
