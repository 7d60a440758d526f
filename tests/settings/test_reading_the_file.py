import pytest

from monitor.model.errors import InputError
from monitor.settings.load import load_settings

TEXT = '[snmp.credentials.x]\r\n\xa0 community = "höhe"\r\n'


@pytest.mark.parametrize("encoding", ["utf-8", "utf-16-be", "cp1252"])
def test_a_guessed_code_page_is_said_without_the_secret(tmp_path, caplog, encoding):
    (path := tmp_path / "s.toml").write_bytes(TEXT.encode(encoding))
    assert load_settings(path).snmp.credentials["x"].community.get_secret_value() == "höhe"
    assert ("Windows-1252" in caplog.text) == (encoding == "cp1252")
    assert "höhe" not in caplog.text


@pytest.mark.parametrize(
    ("data", "cause"),
    [
        (TEXT.replace("= ", "=\xa0").encode(), "no-break spaces"),
        (TEXT.encode() + b"\0", r"settings file .*s\.toml.* zero bytes"),
        (b"a = " + b"[" * 5000, "nested"),
    ],
    ids=range(3),
)
def test_a_file_that_cannot_be_read_says_why(tmp_path, data, cause):
    (path := tmp_path / "s.toml").write_bytes(data)
    with pytest.raises(InputError, match=cause):
        load_settings(path)
