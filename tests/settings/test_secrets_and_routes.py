import pytest

from monitor.model.errors import InputError
from monitor.settings.load import load_settings


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16"])
def test_every_secret_can_come_from_a_file(tmp_path, monkeypatch, encoding):
    (tmp_path / "secret").write_bytes("hush-hush\r\n".encode(encoding))
    (tmp_path / "fadewatch.toml").write_text(
        "[http]\nread_token_file = 'secret'\n[mqtt]\nusername = 'u'\npassword_file = 'secret'\n"
        "[snmp.credentials.v3]\nuser = 'u'\nauth_password_file = 'secret'\n"
        "[notify.routes.NOC]\nseverities = ['critical']\n"
    )
    for name in ("DATABASE_URL", "HTTP__WRITE_TOKEN", "NOTIFY__ROUTES__NOC__APPRISE"):
        monkeypatch.setenv(f"FADEWATCH_{name}_FILE", "secret")
    settings = load_settings()
    secrets = [settings.database_url, settings.http.read_token, settings.http.write_token]
    secrets += [settings.mqtt.password, settings.snmp.credential("v3").auth_password]
    secrets += [settings.notify.routes["noc"].apprise]
    assert [each.get_secret_value() for each in secrets] == ["hush-hush"] * 6
    assert "hush" not in repr(settings) + settings.model_dump_json()


def test_a_variable_gives_a_list_with_commas_or_as_json(monkeypatch):
    monkeypatch.setenv("FADEWATCH_NOTIFY__ROUTES__NOC__WEBHOOK", "http://127.0.0.1/")
    monkeypatch.setenv("FADEWATCH_NOTIFY__ROUTES__NOC__SEVERITIES", "critical, warning")
    monkeypatch.setenv("FADEWATCH_NOTIFY__ROUTES__NOC__REGIONS", '["North East"]')
    monkeypatch.setenv("FADEWATCH_SNMP__CREDENTIALS__DEFAULT__NETWORKS", "10.0.0.0/8,192.0.2.7")
    monkeypatch.setenv("FADEWATCH_HTTP__ALLOWED_HOSTS", "noc.example.net")
    settings = load_settings()
    route = settings.notify.routes["noc"]
    assert (route.severities, route.regions) == (("critical", "warning"), ("North East",))
    assert settings.http.allowed_hosts == ("noc.example.net",)
    ips = ("10.1.2.3", "::ffff:10.1.2.3", "192.0.2.7", "192.0.2.8", "fe80::1%eth0")
    assert list(map(settings.snmp.credential(None).may_go_to, ips)) == [True] * 3 + [False] * 2


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[http]\nread_token_file = 'hush'", "http: read_token_file cannot be read: No such file"),
        ("database_url_file = 'empty'", "holds the secret alone"),
        ("[http]\nread_token_file = 'fadewatch.toml'\n# hush", "on one line"),
        ("[http]\nread_token = 'hush'\nread_token_file = 'empty'", "both set"),
        ("[snmp.credentials.x]\nnetworks = ['10.1.1.1/8']", "first address"),
        ("[snmp.credentials.x]\nnetworks = []", "list networks"),
        ("[notify.routes.x]\nregions = ['North']", "either webhook or apprise"),
        ("[notify.routes]\nwebhook = 'http://hush'", "give each route a name"),
        ("[[notify.routes]]\nwebhook = 'http://hush'", "give each route a name"),
        ("[notify.routes.x]\nwebhook = 'mailto://hush'", "other schemes go in apprise"),
        ("[notify.routes.x]\napprise = 'hush'\nseverity = 'info'", "did you mean severities?"),
        ("[notify.routes.x]\napprise = 'hush'\nseverities = ['major']", "'critical'"),
    ],
)
def test_a_mistake_is_named_without_its_value(tmp_path, text, expected):
    (tmp_path / "empty").touch()
    (tmp_path / "fadewatch.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        load_settings()
    said = " ".join([caught.value.message, *map(str, caught.value.problems)])
    assert expected in said
    assert "hush" not in said
