"""Settings of the SNMP collector: how often to poll, and the credentials that links name."""

import ipaddress
import re
from pathlib import Path
from typing import Any, Literal, Self

from pydantic import Field, SecretStr, field_validator, model_validator

from monitor.settings.section import Section, as_list, by_lower_name

AuthProtocol = Literal["md5", "sha1", "sha224", "sha256", "sha384", "sha512"]
PrivProtocol = Literal["des", "aes128", "aes192", "aes256", "aes192c", "aes256c"]

DEFAULT_CREDENTIAL = "default"
SHORTEST_PASSWORD = 8  # RFC 3414, section 11.2

_V3_KEYS = ("user", "auth_protocol", "auth_password", "priv_protocol", "priv_password", "context")
_SPELLINGS = {"2": "2c", "sha": "sha1", "aes": "aes128"}


class Credential(Section):
    version: Literal["1", "2c", "3"] = "2c"
    community: SecretStr = Field(SecretStr("public"), min_length=1)

    user: str | None = Field(None, min_length=1, max_length=32)
    auth_protocol: AuthProtocol = "sha1"
    auth_password: SecretStr | None = None
    priv_protocol: PrivProtocol = "aes128"
    priv_password: SecretStr | None = None
    context: str = ""

    networks: tuple[ipaddress.IPv4Network | ipaddress.IPv6Network, ...] | None = None

    def may_go_to(self, ip: str) -> bool:
        if self.networks is None:
            return True
        address = ipaddress.ip_address(ip.partition("%")[0])
        # ::ffff:192.0.2.1 is sent to 192.0.2.1.
        address = getattr(address, "ipv4_mapped", None) or address
        return any(address in network for network in self.networks)

    @field_validator("networks", mode="before")
    @classmethod
    def _as_networks(cls, given: object) -> object:
        if (given := as_list(given)) is None:
            return None
        try:
            if isinstance(given, list | tuple) and given:
                return [ipaddress.ip_network(str(each).strip()) for each in given]
        except ValueError:
            pass
        raise ValueError('list networks by their first address, as in ["10.20.0.0/16"]')

    @model_validator(mode="before")
    @classmethod
    def _as_text(cls, keys: Any) -> Any:
        if not isinstance(keys, dict):
            return keys
        # `version = 3` and `community = 1234` are natural in TOML.
        keys = {key: str(value) if type(value) is int else value for key, value in keys.items()}
        return {"version": "3", **keys} if "user" in keys else keys

    @field_validator("version", "auth_protocol", "priv_protocol", mode="before")
    @classmethod
    def _usual_spelling(cls, word: object) -> object:
        if not isinstance(word, str):
            return word
        word = re.sub(r"^v|[\s_-]", "", word.strip().lower())
        return _SPELLINGS.get(word, word)

    @field_validator("auth_password", "priv_password")
    @classmethod
    def _is_long_enough(cls, password: SecretStr | None) -> SecretStr | None:
        if password is not None and len(password) < SHORTEST_PASSWORD:
            raise ValueError(f"SNMPv3 passwords have at least {SHORTEST_PASSWORD} characters")
        return password

    @model_validator(mode="after")
    def _fits_its_version(self) -> Self:
        given = self.model_fields_set
        if self.version != "3":
            if stray := [key for key in _V3_KEYS if key in given]:
                raise ValueError(f'{stray[0]} belongs to SNMPv3; set version = "3" or remove it')
            return self
        if self.user is None:
            raise ValueError('version "3" needs a user')
        if "community" in given:
            raise ValueError('version "3" has no community; remove it')
        if self.auth_password is None and given & {"auth_protocol", "priv_password"}:
            raise ValueError("auth_password is missing")
        if self.priv_password is None and "priv_protocol" in given:
            raise ValueError("priv_password is missing")
        return self


class SnmpSettings(Section):
    interval_s: float = Field(60, ge=1, le=86_400)
    timeout_s: float = Field(2, ge=0.05, le=60)
    retries: int = Field(1, ge=0, le=10)
    fast_interval_s: float = Field(10, ge=1)
    max_fast_polls_per_s: float = Field(20, ge=0)
    families_dir: Path | None = None
    credentials: dict[str, Credential] = Field(default_factory=dict, validate_default=True)

    @field_validator("credentials", mode="before")
    @classmethod
    def _with_a_default(cls, given: Any) -> Any:
        return (
            {DEFAULT_CREDENTIAL: {}, **by_lower_name(given)} if isinstance(given, dict) else given
        )

    def credential(self, name: str | None) -> Credential | None:
        return self.credentials.get((name or DEFAULT_CREDENTIAL).lower())
