"""The one interface behind which the SNMP libraries stand."""

from abc import ABC, abstractmethod
from collections.abc import Awaitable, Callable, Sequence
from typing import TypeAlias, TypeVar

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.model.readings import State

# Text arrives as bytes, and an OID as dotted text.
Value: TypeAlias = int | float | bytes | str
T = TypeVar("T")


class Session(ABC):
    """Requests to one radio, one at a time. It holds a socket only until `close`."""

    def __init__(self, address: Address, timeout_s: float) -> None:
        self.address = address
        self.timeout_s = timeout_s
        self.attempts = 1

    @abstractmethod
    async def get(self, oids: Sequence[str]) -> dict[str, Value]:
        """One request. Missing objects are left out, and a refused request gives nothing."""

    @abstractmethod
    async def walk(self, oid: str, most: int) -> dict[str, Value]:
        """The first objects under `oid`, by their whole OID."""

    @abstractmethod
    def close(self) -> None:
        """Close the socket. The next request opens another."""

    @abstractmethod
    def _silence(self) -> PollError:
        """What it means that no attempt was answered."""

    async def _persist(self, request: Callable[[], Awaitable[T]]) -> T:
        for _ in range(self.attempts):
            try:
                return await request()
            except (TimeoutError, ConnectionError):
                # A closed port looks like silence wherever a firewall drops ICMP.
                continue
            except OSError as error:
                raise PollError(
                    State.UNREACHABLE,
                    f"Cannot send to {self.address.host}: {error.strerror or error}. "
                    "Check the address, and this machine's routes and firewall.",
                ) from None
        raise self._silence()


def no_answer(address: Address, version: str) -> PollError:
    checks = {
        "1": "the address, the firewall and the community: a wrong one gets no answer",
        "2c": "the address, the firewall and the community: a wrong one gets no answer. "
        "Some radios speak only SNMPv1",
        "3": "the address, the firewall, and that SNMPv3 is enabled on it",
    }
    return PollError(
        State.TIMEOUT,
        f"Timeout: no answer to SNMPv{version} from {address.host} port {address.port}. "
        f"Check the radio's power, {checks[version]}.",
    )
