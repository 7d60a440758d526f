import pytest

from monitor.model.errors import InputError
from monitor.settings.load import load_settings


@pytest.fixture(autouse=True)
def _in_an_empty_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def test_no_file_is_needed():
    settings = load_settings()
    assert settings.database_url.get_secret_value() == "sqlite:///fadewatch.db"
    assert (settings.http.host, settings.http.port, settings.mqtt) == ("127.0.0.1", 8530, None)


def test_a_variable_wins_over_the_file_and_keeps_the_rest_of_its_section(tmp_path, monkeypatch):
    (tmp_path / "fadewatch.toml").write_text('[http]\nhost = "::1"\nport = 1\n[mqtt]\n')
    monkeypatch.setenv("FADEWATCH_HTTP__PORT", "2")
    monkeypatch.setenv("FADEWATCH_HTTP__WRITE_TOKEN", "12345")
    settings = load_settings()
    assert (settings.http.host, settings.http.port, settings.mqtt.port) == ("::1", 2, 1883)
    assert settings.http.write_token.get_secret_value() == "12345"
    assert "12345" not in repr(settings)


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_a_file_from_a_windows_editor_loads(tmp_path, encoding):
    (tmp_path / "fadewatch.toml").write_bytes("[snmp]\r\ninterval_s = 5\r\n".encode(encoding))
    assert load_settings().snmp.interval_s == 5


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        ("[http]\nprot = 1", "http.prot: there is no such setting; did you mean port?"),
        ("[mqtt]\nhots = 'x'", "did you mean host?"),
        ("[snmp.credentials.x]\ncomunity = 'hush'", "did you mean community?"),
        ("databse_url = 'postgresql://u:hush@h/d'", "did you mean database_url?"),
        ("_env_file = 'x'", "_env_file: there is no such setting"),
        ("[snmp]\ninterval_s = 0", "snmp.interval_s"),
        ("[http]\nhost = localhost", "line 2"),
    ],
)
def test_a_mistake_is_named_without_its_value(tmp_path, text, expected):
    (tmp_path / "fadewatch.toml").write_text(text)
    with pytest.raises(InputError) as caught:
        load_settings()
    said = " ".join([caught.value.message, *map(str, caught.value.problems)])
    assert expected in said
    assert "hush" not in said


def test_a_named_file_must_exist(tmp_path):
    with pytest.raises(InputError, match="Cannot read the settings file"):
        load_settings(tmp_path / "other.toml")


def test_a_mistyped_variable_is_reported(monkeypatch, caplog):
    monkeypatch.setenv("FADEWATCH_HTTP_PORT", "1")
    assert load_settings().http.port == 8530
    assert "FADEWATCH_HTTP_PORT is not a setting" in caplog.text


def test_slow_polling_lengthens_the_wait_for_silence_unless_that_is_set(monkeypatch):
    monkeypatch.setenv("FADEWATCH_SNMP__INTERVAL_S", "900")
    assert load_settings().alerts.silent_after_s == 2700
    monkeypatch.setenv("FADEWATCH_ALERTS__SILENT_AFTER_S", "1000")
    assert load_settings().alerts.silent_after_s == 1000
