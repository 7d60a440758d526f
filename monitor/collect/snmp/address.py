"""From what a link file calls a host to an address and a port."""

import asyncio
import ipaddress
import re
import socket
import time
from collections.abc import Callable
from concurrent.futures import Executor
from typing import NamedTuple

from monitor.collect.snmp.failure import PollError
from monitor.model.readings import State

SNMP_PORT = 161
NAME_LIFETIME_S = 300
LOOKUP_TIMEOUT_S = 10
OUTSIDE_NETWORKS = (
    "The host's address is outside the credential's networks, so nothing is sent to it. "
    "Correct the host, or add its network to the credential's `networks`."
)

_HOST = re.compile(r"(?:\[(?P<v6>[^\]]+)\]|(?P<name>[\w.-]+))(?::(?P<port>[0-9]{1,5}))?")
# The resolver would read 10.1.1 as 10.1.0.1, and 010.1.1.1 as 8.1.1.1.
_LOOKS_NUMERIC = re.compile(r"[0-9.]+|0x[0-9a-f]+", re.IGNORECASE)


class Address(NamedTuple):
    host: str
    port: int


def parse_host(text: str) -> Address:
    text = text.strip()
    if is_ip(text):
        return Address(text, SNMP_PORT)
    if match := _HOST.fullmatch(text):
        host, port = match["v6"] or match["name"], int(match["port"] or SNMP_PORT)
        is_name = match["name"] and not _LOOKS_NUMERIC.fullmatch(host)
        if 0 < port < 65536 and (is_name or is_ip(host)):
            return Address(host.lower() if is_name else host, port)
    # The text is not repeated: "community@host" is a common way to get it wrong.
    raise PollError(
        State.MISCONFIGURED,
        "The host is not a name or an address. Write it like radio1.example.net, 192.0.2.1, "
        "192.0.2.1:1161 or [2001:db8::1]:1161.",
    )


class Locator:
    """The current address of one host. A resolver that is down does not stop a known radio."""

    def __init__(self, address: Address, executor: Executor | None) -> None:
        self._address = address
        self._executor = executor
        self._is_name = not is_ip(address.host)
        self._ips = [] if self._is_name else [address.host]
        self._fresh_until_s = 0.0
        self._lookup: asyncio.Future[list[str]] | None = None

    async def locate(self, is_allowed: Callable[[str], bool]) -> Address:
        """The address itself is checked, each time: a name can be made to point anywhere."""
        if self._is_name:
            await self._refresh()
        if not self._ips:
            raise PollError(
                State.UNREACHABLE,
                f"The host name {self._address.host} does not resolve. "
                "Check its spelling and this machine's DNS.",
            )
        if (ip := next(filter(is_allowed, self._ips), None)) is None:
            self._fresh_until_s = 0.0
            raise PollError(State.MISCONFIGURED, OUTSIDE_NETWORKS)
        return Address(ip, self._address.port)

    def doubt(self) -> None:
        """The address gave no answer: try the name's next one, and look it up again."""
        self._ips = self._ips[1:] + self._ips[:1]
        self._fresh_until_s = 0.0

    async def _refresh(self) -> None:
        if self._lookup is None and time.monotonic() >= self._fresh_until_s:
            loop = asyncio.get_running_loop()
            self._lookup = loop.run_in_executor(self._executor, _look_up, self._address.host)
        if self._lookup is not None and not self._ips:
            await asyncio.wait([self._lookup], timeout=LOOKUP_TIMEOUT_S)
        if self._lookup is not None and self._lookup.done():
            found, self._lookup = self._lookup.result(), None
            if found:
                self._fresh_until_s = time.monotonic() + NAME_LIFETIME_S
                if set(found) != set(self._ips):
                    self._ips = found


def _look_up(name: str) -> list[str]:
    try:
        found = socket.getaddrinfo(name, None, type=socket.SOCK_DGRAM)
    except (OSError, UnicodeError):
        return []
    # IPv4 first: few radios answer on IPv6.
    return sorted({str(entry[4][0]) for entry in found}, key=lambda ip: (":" in ip, ip))


def is_ip(text: str) -> bool:
    try:
        ipaddress.ip_address(text)
    except ValueError:
        return False
    return True
