"""SNMPv3's user-based security (RFC 3414), with all of its state kept for each radio.

The message formats, key derivation, digests and ciphers are pysnmp's.
"""

import time
from typing import Any, NamedTuple

from pyasn1.codec.ber import decoder, encoder
from pysnmp.entity import config
from pysnmp.proto.api import v2c
from pysnmp.proto.error import StatusInformation
from pysnmp.proto.mpmod.rfc3412 import ScopedPDU, SNMPv3Message
from pysnmp.proto.secmod.rfc3414.service import UsmSecurityParameters

from monitor.collect.snmp.address import Address
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.wire.datagrams import LARGEST_DATAGRAM_BYTES, DatagramSession, new_id
from monitor.collect.snmp.wire.session import no_answer
from monitor.collect.snmp.wire.usm_faults import (
    FORGED,
    IGNORED,
    NO_ACCESS,
    NOT_IN_TIME_WINDOW,
    UNKNOWN_ENGINE_ID,
    refusal,
)
from monitor.model.readings import State
from monitor.settings.snmp import Credential

_AUTH_PROTOCOLS = {
    "md5": config.USM_AUTH_HMAC96_MD5,
    "sha1": config.USM_AUTH_HMAC96_SHA,
    "sha224": config.USM_AUTH_HMAC128_SHA224,
    "sha256": config.USM_AUTH_HMAC192_SHA256,
    "sha384": config.USM_AUTH_HMAC256_SHA384,
    "sha512": config.USM_AUTH_HMAC384_SHA512,
}
_PRIV_PROTOCOLS = {
    "des": config.USM_PRIV_CBC56_DES,
    "aes128": config.USM_PRIV_CFB128_AES,
    "aes192": config.USM_PRIV_CFB192_AES_BLUMENTHAL,
    "aes256": config.USM_PRIV_CFB256_AES_BLUMENTHAL,
    "aes192c": config.USM_PRIV_CFB192_AES,
    "aes256c": config.USM_PRIV_CFB256_AES,
}
_SIGNED, _ENCRYPTED, _REPORTABLE = 1, 2, 4
_V3 = _USM = 3
_AUTHORIZATION_ERROR = 16
# A new engine id, then its clock, then the answer.
_MOST_ROUNDS = 3


class User:
    """A credential with its passwords stretched, which is too slow to repeat for each radio."""

    def __init__(self, credential: Credential) -> None:
        self.name = (credential.user or "").encode()
        self.context = credential.context.encode()
        self._auth_protocol = _AUTH_PROTOCOLS[credential.auth_protocol]
        self.auth = config.AUTH_SERVICES[self._auth_protocol]
        self.priv = config.PRIV_SERVICES[_PRIV_PROTOCOLS[credential.priv_protocol]]
        self._auth_key, self._priv_key = (
            password and self.auth.hash_passphrase(password.get_secret_value().encode())
            for password in (credential.auth_password, credential.priv_password)
        )
        self.level = (_SIGNED if self._auth_key else 0) | (_ENCRYPTED if self._priv_key else 0)

    def keys_for(self, engine_id: Any) -> tuple[Any, Any]:
        return (
            self._auth_key and self.auth.localize_key(self._auth_key, engine_id),
            self._priv_key
            and self.priv.localize_key(self._auth_protocol, self._priv_key, engine_id),
        )


class _Reply(NamedTuple):
    pdu: Any
    security: Any
    level: int


class UsmSession(DatagramSession):
    def __init__(self, address: Address, timeout_s: float, user: User) -> None:
        super().__init__(address, timeout_s)
        self._user = user
        self._engine_id = b""
        self._auth_key: Any = None
        self._priv_key: Any = None
        self._boots = 0
        self._booted_at_s = 0.0
        self._has_worked = False
        self._ignored_requests = 0
        self._suspicion: str | None = None

    async def _exchange(self, pdu: Any) -> Any:
        is_first_contact = not self._engine_id
        if is_first_contact:
            self._adopt((await self._round(self._new_pdu(v2c.GetRequestPDU, []), 0, b"")).security)
        try:
            return await self._converse(pdu)
        except TimeoutError:
            # Some agents ignore a stale engine id, and most ignore what they cannot decrypt.
            self._engine_id = b""
            self._ignored_requests += is_first_contact
            if self._ignored_requests > self._has_worked:
                self._suspicion = self._suspicion or IGNORED
            raise

    async def _converse(self, pdu: Any) -> Any:
        for _ in range(_MOST_ROUNDS):
            reply = await self._round(pdu, self._user.level, self._user.name)
            if reply.pdu.tagSet != v2c.ReportPDU.tagSet:
                self._set_clock(reply.security)
                self._has_worked, self._ignored_requests, self._suspicion = True, 0, None
                if reply.pdu["error-status"] == _AUTHORIZATION_ERROR:
                    raise PollError(State.AUTHENTICATION, NO_ACCESS)
                return reply.pdu
            report = next((str(bind[0]) for bind in reply.pdu["variable-bindings"]), "")
            is_new_engine = bytes(reply.security["msgAuthoritativeEngineId"]) != self._engine_id
            if is_new_engine or report == UNKNOWN_ENGINE_ID:
                self._adopt(reply.security)
            elif report == NOT_IN_TIME_WINDOW:
                self._set_clock(reply.security)
            else:
                break
        self._engine_id = b""
        raise PollError(State.AUTHENTICATION, refusal(report))

    def _silence(self) -> PollError:
        suspicion, self._suspicion = self._suspicion, None
        return (
            PollError(State.AUTHENTICATION, suspicion)
            if suspicion
            else no_answer(self.address, "3")
        )

    def _adopt(self, security: Any) -> None:
        engine_id = security["msgAuthoritativeEngineId"]
        self._engine_id = bytes(engine_id)
        self._auth_key, self._priv_key = self._user.keys_for(engine_id)
        self._set_clock(security)

    def _set_clock(self, security: Any) -> None:
        self._boots = int(security["msgAuthoritativeEngineBoots"])
        self._booted_at_s = time.monotonic() - int(security["msgAuthoritativeEngineTime"])

    async def _round(self, pdu: Any, level: int, user_name: bytes) -> _Reply:
        message_id = new_id()

        def accept(data: bytes) -> _Reply | None:
            reply = self._unpack(data, message_id)
            # A report holds no values, and cannot be signed when it says that the key is wrong.
            if reply is None or reply.pdu.tagSet == v2c.ReportPDU.tagSet:
                return reply
            if reply.level != level or bytes(reply.security["msgUserName"]) != user_name:
                self._suspicion = FORGED
                return None
            return reply if self._answers(reply.pdu, pdu) else None

        return await self._send(self._pack(pdu, message_id, level, user_name), accept)

    def _pack(self, pdu: Any, message_id: int, level: int, user_name: bytes) -> bytes:
        engine_time_s = min(int(time.monotonic() - self._booted_at_s), 2**31 - 1)
        clock = (self._boots, engine_time_s) if self._engine_id else (0, 0)
        scoped = ScopedPDU()
        _fill(scoped, self._engine_id, self._user.context if user_name else b"")
        scoped["data"].setComponentByType(pdu.tagSet, pdu)

        message = SNMPv3Message()
        message["msgVersion"] = _V3
        flags = bytes([level | _REPORTABLE])
        _fill(message["msgGlobalData"], message_id, LARGEST_DATAGRAM_BYTES, flags, _USM)
        salt = b""
        if level & _ENCRYPTED:
            message["msgData"]["encryptedPDU"], salt = self._user.priv.encrypt_data(
                self._priv_key, (*clock, None), encoder.encode(scoped)
            )
        else:
            message["msgData"]["plaintext"] = scoped
        blank_digest = bytes(self._user.auth.digest_length if level & _SIGNED else 0)
        security = UsmSecurityParameters()
        _fill(security, self._engine_id, *clock, user_name, blank_digest, bytes(salt))
        message["msgSecurityParameters"] = encoder.encode(security)

        data = encoder.encode(message)
        if level & _SIGNED:
            data = self._user.auth.authenticate_outgoing_message(self._auth_key, data)
        return bytes(data)

    def _unpack(self, data: bytes, message_id: int) -> _Reply | None:
        message = decoder.decode(data, asn1Spec=SNMPv3Message())[0]
        if message["msgGlobalData"]["msgID"] != message_id:
            return None
        level = bytes(message["msgGlobalData"]["msgFlags"])[0] & (_SIGNED | _ENCRYPTED)
        security = decoder.decode(
            bytes(message["msgSecurityParameters"]), asn1Spec=UsmSecurityParameters()
        )[0]
        if level & _SIGNED:
            try:
                digest = security["msgAuthenticationParameters"]
                self._user.auth.authenticate_incoming_message(self._auth_key, digest, data)
            except StatusInformation:
                self._suspicion = FORGED
                return None
        scoped = message["msgData"].getComponent()
        if level & _ENCRYPTED:
            parameters = (security[1], security[2], security["msgPrivacyParameters"])
            plain = self._user.priv.decrypt_data(self._priv_key, parameters, scoped)
            scoped = decoder.decode(bytes(plain), asn1Spec=ScopedPDU())[0]
        return _Reply(scoped["data"].getComponent(), security, level)


def _fill(sequence: Any, *values: object) -> None:
    for position, value in enumerate(values):
        sequence[position] = value
