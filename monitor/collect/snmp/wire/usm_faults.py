"""What an operator is told when SNMPv3 fails."""

NOT_IN_TIME_WINDOW = "1.3.6.1.6.3.15.1.1.2.0"
UNKNOWN_ENGINE_ID = "1.3.6.1.6.3.15.1.1.4.0"

FORGED = (
    "A reply failed SNMPv3 authentication and was refused. "
    "Something between Fadewatch and the radio is altering or forging replies."
)
IGNORED = (
    "The radio speaks SNMPv3 but ignores this user's requests, as it does with a wrong privacy "
    "key. Check priv_password, priv_protocol and context."
)
NO_ACCESS = (
    "The radio accepts the SNMPv3 user but denies it access. Check its rights on the radio, "
    "and whether the radio demands auth_password and priv_password."
)
_REPORTS = {
    "1.3.6.1.6.3.15.1.1.1.0": "The radio does not allow this SNMPv3 security level for the user. "
    "Check whether the user has an auth_password and a priv_password on the radio.",
    NOT_IN_TIME_WINDOW: "The radio keeps refusing requests as outside its SNMPv3 time window, "
    "even after resynchronising. Restart its SNMP agent.",
    "1.3.6.1.6.3.15.1.1.3.0": "Unknown user: the radio does not know this SNMPv3 user name. "
    "Check user in the credential.",
    UNKNOWN_ENGINE_ID: "The radio does not accept the SNMPv3 engine id that it announces. "
    "Check that only one device has this address.",
    "1.3.6.1.6.3.15.1.1.5.0": "Wrong key: the radio refused the SNMPv3 authentication. "
    "Check auth_password and auth_protocol.",
    "1.3.6.1.6.3.15.1.1.6.0": "Wrong privacy key: the radio could not decrypt the request. "
    "Check priv_password and priv_protocol.",
    "1.3.6.1.6.3.12.1.5.0": "The radio does not know the SNMPv3 context. "
    "Check context in the credential.",
}


def refusal(report_oid: str) -> str:
    other = f"The radio refused the SNMPv3 request with report {report_oid}. Check the credential."
    return _REPORTS.get(report_oid, other)
