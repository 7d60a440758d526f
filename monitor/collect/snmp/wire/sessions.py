"""Choose the library for a credential. Each is imported only when a radio needs it."""

from typing import TYPE_CHECKING

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.wire.session import Session
from monitor.settings.snmp import Credential

if TYPE_CHECKING:
    from monitor.collect.snmp.wire.usm import User


class Sessions:
    """Makes the sessions of one credential. Slow to create, so do that before polling starts."""

    def __init__(self, credential: Credential, timeout_s: float) -> None:
        self.credential = credential
        self._timeout_s = timeout_s
        self._user: User | None = None
        if credential.version == "3":
            from monitor.collect.snmp.wire import usm

            self._user = usm.User(credential)

    def to(self, address: Address) -> Session:
        if self._user is not None:
            from monitor.collect.snmp.wire.usm import UsmSession

            return UsmSession(address, self._timeout_s, self._user)
        # gufo-snmp cannot read the zone of a link-local address.
        if "%" not in address.host:
            try:
                from monitor.collect.snmp.wire.gufo import GufoSession
            except ImportError:
                pass
            else:
                return GufoSession(address, self._timeout_s, self.credential)
        from monitor.collect.snmp.wire.datagrams import CommunitySession

        return CommunitySession(address, self._timeout_s, self.credential)
