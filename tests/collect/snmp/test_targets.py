import pytest
from pydantic import ValidationError

from monitor.collect.snmp.address import parse_host
from monitor.collect.snmp.failure import PollError
from monitor.collect.snmp.targets import SnmpTarget, check_targets
from monitor.model.ends import End
from monitor.settings.load import load_settings
from monitor.settings.snmp import Credential, SnmpSettings


@pytest.mark.parametrize(
    ("text", "address"),
    [
        (" 192.0.2.1 ", ("192.0.2.1", 161)),
        ("192.0.2.1:1161", ("192.0.2.1", 1161)),
        ("Mast-1.example.net:162", ("mast-1.example.net", 162)),
        ("2001:db8::1:161", ("2001:db8::1:161", 161)),
        ("[2001:db8::1]", ("2001:db8::1", 161)),
        ("[2001:db8::1]:1161", ("2001:db8::1", 1161)),
    ],
)
def test_hosts(text, address):
    assert parse_host(text) == address


@pytest.mark.parametrize(
    "text", ["", "a b", "x:0", "x:70000", "x:", "192.0.2", "192.0.02.1", "[x]", "udp://x", "c@x"]
)
def test_what_is_no_host(text):
    with pytest.raises(PollError, match="Write it like"):
        parse_host(text)


def test_each_fault_is_one_sentence_however_many_links_have_it():
    targets = [SnmpTarget(f"L{n}", End.A, "x", credential="north") for n in range(500)]
    targets += [SnmpTarget("M", End.B, "x", "aviat"), SnmpTarget("N", End.A, "x y")]
    targets += [SnmpTarget("fine", End.A, "x", "Ceragon", "SOUTH")]
    credential, family, host = check_targets(targets, SnmpSettings(credentials={"South": {}}))
    assert credential.startswith("Link L0, end a and 499 more: The settings have no credential")
    assert family.startswith(
        "Link M, end b: No radio family is named 'aviat'. Did you mean aviat-wtm?"
    )
    assert host.startswith("Link N, end a: The host is not")


def test_a_variable_completes_a_credential_of_the_file(tmp_path, monkeypatch):
    path = tmp_path / "fadewatch.toml"
    path.write_text('[snmp.credentials.NOC]\nversion = 3\nuser = "u"\nauth_protocol = "SHA-256"')
    monkeypatch.setenv("FADEWATCH_SNMP__CREDENTIALS__NOC__AUTH_PASSWORD", "0012345678")
    monkeypatch.setenv("FADEWATCH_SNMP__CREDENTIALS__OLD__VERSION", "1")
    monkeypatch.setenv("FADEWATCH_SNMP__CREDENTIALS__OLD__COMMUNITY", "1.10")
    settings = load_settings(path).snmp
    noc, old, default = map(settings.credential, ("NOC", "old", None))
    assert (noc.auth_protocol, noc.auth_password.get_secret_value()) == ("sha256", "0012345678")
    assert (old.version, old.community.get_secret_value()) == ("1", "1.10")
    assert (default.version, default.community.get_secret_value()) == ("2c", "public")
    assert "12345678" not in repr(settings)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"version": 3}, "needs a user"),
        ({"version": "2c", "user": "u"}, "belongs to SNMPv3"),
        ({"user": "u", "community": "hidden"}, "has no community"),
        ({"user": "u", "auth_password": "hidden"}, "at least 8"),
        ({"user": "u", "priv_password": "hidden-too"}, "auth_password is missing"),
        ({"user": "u", "auth_password": "hidden-too", "priv_protocol": "des"}, "priv_password is"),
    ],
)
def test_a_credential_that_cannot_work_is_refused(keys, words):
    with pytest.raises(ValidationError, match=words) as raised:
        Credential(**keys)
    assert "hidden" not in str(raised.value)
