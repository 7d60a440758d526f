"""Hand a message to a receiver. Every call blocks, and no error or log line shows an address."""

import ipaddress
import logging
import re
import ssl
from typing import Protocol
from urllib.parse import unquote

from monitor import __version__
from monitor.alerts.notify.message import Message
from monitor.model.alerts import Severity
from monitor.model.errors import InputError, UnavailableError
from monitor.settings.notify import Route

_WEBHOOK_TIMEOUT_S = 10
_APPRISE_TIMEOUT_S = 30
_SHORTEST_MASKED = 3
# These log the addresses that they call.
_TALKATIVE_LIBRARIES = ("apprise", "httpx", "httpcore", "urllib3", "requests_oauthlib", "oauthlib")
_APPRISE_TYPES = {Severity.CRITICAL: "failure", Severity.WARNING: "warning", Severity.INFO: "info"}


class Channel(Protocol):
    def send(self, message: Message) -> None:
        """Raises UnavailableError unless the receiver has taken the message."""


def open_channel(name: str, route: Route) -> Channel:
    """Raises InputError if the route can never work. Does not use the network."""
    for library in map(logging.getLogger, _TALKATIVE_LIBRARIES):
        library.propagate = False
        if not library.handlers:
            library.addHandler(logging.NullHandler())
    return _Webhook(name, route) if route.webhook else _Apprise(name, route)


class _Webhook:
    def __init__(self, name: str, route: Route) -> None:
        import httpx

        assert route.webhook is not None
        try:
            self._url = httpx.URL(route.webhook.get_secret_value())
            self._tls = ssl.create_default_context(cafile=route.ca_file)
        except (httpx.InvalidURL, UnicodeError):
            raise InputError(f"notify.routes.{name}.webhook is not a valid address.") from None
        except OSError as error:
            raise InputError(
                f"Cannot read notify.routes.{name}.ca_file ({error.strerror}). "
                "Name a PEM file with the certificate of the receiver's authority."
            ) from None
        self._headers = {
            "Content-Type": "application/json",
            "User-Agent": f"fadewatch/{__version__}",
        }
        if route.token:
            self._headers["Authorization"] = f"Bearer {route.token.get_secret_value()}"

    def send(self, message: Message) -> None:
        import httpx

        headers = self._headers | {"Idempotency-Key": message.id}
        may_use_proxy = not _is_this_machine(self._url.host)
        try:
            with (
                httpx.Client(
                    verify=self._tls, timeout=_WEBHOOK_TIMEOUT_S, trust_env=may_use_proxy
                ) as client,
                client.stream(
                    "POST", self._url, content=message.model_dump_json(), headers=headers
                ) as answer,
            ):
                status = answer.status_code  # the answer's body could be endless
        except httpx.TimeoutException:
            raise UnavailableError(
                f"The webhook gave no answer in {_WEBHOOK_TIMEOUT_S} s."
            ) from None
        except (httpx.HTTPError, UnicodeError) as error:
            cause = _masked(str(error), str(self._url)) or type(error).__name__
            raise UnavailableError(f"The webhook cannot be reached: {cause.rstrip('.')}.") from None
        if not 200 <= status < 300:
            hint = " Redirects are not followed: give the final address." * (300 <= status < 400)
            raise UnavailableError(f"The webhook answered with status {status}.{hint}")


class _Apprise:
    def __init__(self, name: str, route: Route) -> None:
        import apprise

        assert route.apprise is not None
        self._url = route.apprise.get_secret_value().strip()
        if re.search(r"[\s,]\w+://", self._url):
            raise InputError(f"notify.routes.{name}.apprise holds two URLs. Give each its route.")
        asset = apprise.AppriseAsset(app_id="Fadewatch", app_desc="Fadewatch")
        try:
            service = apprise.Apprise.instantiate(self._url, asset=asset)
        except ValueError:
            service = None
        if service is None:
            raise InputError(
                f"Apprise cannot use notify.routes.{name}.apprise. Write it like "
                "mailtos://user:password@mail.example.net?to=noc@example.net, with special "
                "characters of a password percent-encoded. Apprise's manual lists the forms."
            )
        if "overflow=" not in self._url:
            # A chat service would refuse a long message at every attempt.
            service.overflow_mode = apprise.OverflowMode.TRUNCATE
        self._apprise = apprise.Apprise(asset=asset)
        self._apprise.add(service)

    def send(self, message: Message) -> None:
        all_clear = "info" if message.test else "success"
        with self._apprise.notify(
            message.body,
            message.title,
            notify_type=_APPRISE_TYPES[message.severity] if message.severity else all_clear,
            body_format="text",  # so that Apprise escapes it for services that read markup
            timeout=_APPRISE_TIMEOUT_S,
            log_level=logging.WARNING,
        ) as result:
            if not result:
                said = " ".join(dict.fromkeys(entry.message for entry in result.logs()))
                cause = _masked(said, self._url)[:300] or "it gave no reason"
                raise UnavailableError(f"Apprise could not deliver: {cause.rstrip('.')}.")


def _masked(text: str, url: str) -> str:
    """Any part of an address after its scheme may be the secret."""
    parts = re.split(r"[/:@?&=#]", url.partition("://")[2])
    for part in sorted({*parts, *map(unquote, parts)}, key=len, reverse=True):
        if len(part) >= _SHORTEST_MASKED:
            text = text.replace(part, "***")
    return " ".join(text.replace("\0", " ").split())


def _is_this_machine(host: str) -> bool:
    try:
        return host == "localhost" or ipaddress.ip_address(host).is_loopback
    except ValueError:
        return False
