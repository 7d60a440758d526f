"""Settings of the HTTP server and of the alerts."""

from typing import Annotated

from pydantic import BeforeValidator, Field, SecretStr
from pydantic_settings import NoDecode

from monitor.settings.section import Section, as_list


class HttpSettings(Section):
    host: str = "127.0.0.1"
    port: int = Field(8530, ge=0, le=65535)
    read_token: SecretStr | None = Field(None, min_length=1)
    write_token: SecretStr | None = Field(None, min_length=1)
    allow_open_reads: bool = False
    allowed_hosts: Annotated[tuple[str, ...], NoDecode, BeforeValidator(as_list)] = ()


class AlertSettings(Section):
    # Ten severely errored seconds in a row start unavailable time (ITU-T G.826).
    down_hold_s: float = Field(10, ge=0)
    down_clear_hold_s: float = Field(60, ge=0)
    silent_after_s: float = Field(300, ge=1)
    design_tolerance_db: float = Field(3, gt=0, le=50)
    margin_hold_s: float = Field(900, ge=0)
    margin_clear_hold_s: float = Field(900, ge=0)
