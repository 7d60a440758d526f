"""Settings of the MQTT collector: the broker, and how to read what is published there."""

import re
from pathlib import Path
from typing import Literal, Self

from pydantic import ConfigDict, Field, SecretStr, field_validator, model_validator

from monitor.model.ends import End
from monitor.settings.section import Section

NumberKey = Literal[
    "rsl_dbm",
    "tsl_dbm",
    "snr_db",
    "eirp_dbm",
    "capacity_mbps",
    "tx_frequency_mhz",
    "rsl_chain0_dbm",
    "rsl_chain1_dbm",
    "rsl_min_dbm",
    "rsl_max_dbm",
    "tsl_min_dbm",
    "tsl_max_dbm",
    "es_s",
    "ses_s",
    "uas_s",
]
Key = Literal["time", "modulation", "no_signal", NumberKey]

_TOPIC_LEVEL = re.compile(r"\+|\{[A-Za-z_]\w*\}|[^+#{}\x00]*", re.ASCII)


class _MqttSection(Section):
    # `link = 7` and `protocol = 5` are natural in TOML.
    model_config = ConfigDict(coerce_numbers_to_str=True)


class RadioPlace(_MqttSection):
    link: str = Field(min_length=1)
    end: End


class Subscription(_MqttSection):
    """Messages in another form than Fadewatch's own."""

    topic: str = Field(min_length=1)
    format: Literal["json", "telegraf", "value"]
    # Text in which {name} stands for a topic level, a Telegraf tag or a JSON path.
    link: str = "{link}"
    end: str = "{end}"
    radio: str | None = None
    field: str = "{field}"
    items: str | None = None
    fields: dict[Key, str] = Field(default_factory=dict)
    scale: dict[NumberKey, float] = Field(default_factory=dict)
    placeholders: tuple[float, ...] = ()
    modulations: dict[str, str] = Field(default_factory=dict)

    @field_validator("topic")
    @classmethod
    def _is_a_pattern(cls, topic: str) -> str:
        levels = topic.split("/")
        if levels[0] == "$share":
            raise ValueError("leave $share out of the topic, and set mqtt.share_group")
        if levels[-1] == "#":
            levels.pop()
        if not all(map(_TOPIC_LEVEL.fullmatch, levels)):
            raise ValueError(
                "+ and {name} must each fill a whole level, and # must be the last, "
                "as in radios/{link}/{end}/#"
            )
        return topic

    @model_validator(mode="after")
    def _can_be_read(self) -> Self:
        if 0 in self.scale.values():
            raise ValueError("a scale of 0 would wipe out the value; for tenths write 0.1")
        if self.items is not None and self.format != "json":
            raise ValueError('items applies only to format = "json"; remove it')
        if self.format == "value" and self.field == "{field}" and "{field}" not in self.topic:
            raise ValueError(
                'say what the values are: put {field} in the topic, or set field = "rsl_dbm"'
            )
        return self


class MqttSettings(_MqttSection):
    host: str = Field("127.0.0.1", min_length=1)
    port: int = Field(1883, ge=1, le=65535)
    protocol: Literal["auto", "5", "3.1.1"] = "auto"
    # The broker keeps unacknowledged messages under this name, so it must outlast a restart.
    client_id: str = Field("fadewatch", min_length=1)
    share_group: str | None = Field(None, pattern=r"^[^/+#]+$")
    keepalive_s: int = Field(30, ge=5, le=65535)

    username: str | None = None
    password: SecretStr | None = None
    tls: bool = False
    ca_file: Path | None = None
    cert_file: Path | None = None
    key_file: Path | None = None
    key_password: SecretStr | None = None

    topic_prefix: str = "fadewatch"
    max_message_bytes: int = Field(1_000_000, ge=100)
    gather_s: float = Field(1, gt=0, le=60)
    subscriptions: dict[str, Subscription] = Field(default_factory=dict)
    radios: dict[str, RadioPlace] = Field(default_factory=dict)

    @property
    def uses_tls(self) -> bool:
        return self.tls or self.ca_file is not None or self.cert_file is not None

    @property
    def broker_port(self) -> int:
        return 8883 if self.uses_tls and "port" not in self.model_fields_set else self.port

    @property
    def obstacle_to_collecting(self) -> str | None:
        """No fault of the settings: commands and other roles may read the same file."""
        if self.share_group is None or "client_id" in self.model_fields_set:
            return None
        return (
            "With mqtt.share_group, a process that collects needs a client_id of its own. "
            "Set mqtt.client_id, or FADEWATCH_MQTT__CLIENT_ID for each."
        )

    @field_validator("protocol", mode="before")
    @classmethod
    def _protocol_as_text(cls, protocol: object) -> object:
        return "5" if protocol in (5, "5.0") else protocol

    @field_validator("host")
    @classmethod
    def _is_a_bare_host(cls, host: str) -> str:
        if "/" in host or host.count(":") == 1:
            raise ValueError("give only the name or address; port and tls are keys of their own")
        return host.strip().strip("[]")

    @field_validator("topic_prefix")
    @classmethod
    def _is_a_plain_topic(cls, prefix: str) -> str:
        prefix = prefix.rstrip("/")
        if not prefix or re.search(r"[+#\x00]", prefix):
            raise ValueError("give the first levels of the topic, without + or #")
        return prefix

    @model_validator(mode="after")
    def _is_complete(self) -> Self:
        if self.password is not None and self.username is None:
            raise ValueError("a password needs a username")
        if self.key_file is not None and self.cert_file is None:
            raise ValueError("key_file needs cert_file, the client's certificate")
        if self.uses_tls and not self.tls and "tls" in self.model_fields_set:
            raise ValueError("tls is false, yet a certificate is named; remove one of them")
        return self
