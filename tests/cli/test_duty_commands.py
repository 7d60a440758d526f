import json
from contextlib import closing

import pytest

from monitor.model.times import MINUTE_MS, parse_time
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.store.database import open_database
from tests.support.duty import lose_signal
from tests.support.processes import free_port
from tests.support.product import Product


@pytest.fixture
def product(tmp_path):
    return Product(tmp_path)


def test_a_shift_is_worked_from_the_command_line_and_logged(product, tmp_path):
    product.import_links("id,region\nhop,North\n")
    product.run("links", "import", "links.csv", "--dry-run")
    with closing(open_database(f"sqlite:///{tmp_path / 'fadewatch.db'}")) as database:
        lose_signal(Fleet(database, Settings()))
    product.run("acknowledge", 1, "--by", "night shift")
    assert "--all" in product.run("silences", "add", "--for", "1h", status=2).stderr
    silence = product.json("silences", "add", "--link", "hop", "--for", "1h30m")
    assert parse_time(silence["until"]) - parse_time(silence["created_at"]) == 90 * MINUTE_MS
    listed = product.run("alerts").stdout
    assert "by night shift" in listed
    assert f"Silenced until {silence['until']}" in listed
    product.run("maintenance", "add", "--region", "north", "--from", "2100-01-01", "--for", "2d")
    [window] = product.json("maintenance", "list")
    assert (window["from"], window["to"]) == ("2100-01-01T00:00:00Z", "2100-01-03T00:00:00Z")
    product.run("backup", "backup.db")
    product.env["FADEWATCH_DATABASE_URL"] = "sqlite:///restored.db"
    product.run("restore", "backup.db")
    assert [each["action"] for each in product.json("changes")][::-1] == [
        "fadewatch links import links.csv --json",
        "fadewatch acknowledge 1 --by 'night shift'",
        "fadewatch silences add --link hop --for 1h30m --json",
        "fadewatch maintenance add --region north --from 2100-01-01 --for 2d",
        "fadewatch restore backup.db",
    ]


def checked(product, status):
    output = product.run("config", "check", "--json", status=status).stdout
    assert "hush" not in output
    return [(c["topic"], c["result"]) for c in json.loads(output)["checks"] if c["result"] != "ok"]


def test_config_check_creates_nothing_and_lists_every_fault_at_once(product, tmp_path):
    assert checked(product, 0) == []
    assert list(tmp_path.iterdir()) == []
    product.import_links("id,region,a_host,a_credential\nhop,North,127.0.0.1,missing\n")
    product.write(
        "fadewatch.toml",
        "[http]\nhost = '192.0.2.1'\nwrite_token = 'hush'\n[mqtt]\nca_file = 'none.pem'\n"
        "[notify.routes.noc]\napprise = 'nosuch://hush'\nregions = ['Nord']\n",
    )
    assert checked(product, 2) == [
        ("http", "error"),
        ("http", "warning"),
        ("mqtt", "error"),
        ("notify", "error"),
        ("links", "warning"),
        ("notify", "warning"),
    ]


def test_config_check_tells_a_database_that_is_away_from_a_wrong_setting(product):
    product.env["FADEWATCH_DATABASE_URL"] = f"postgresql://u:hush@127.0.0.1:{free_port()}/db"
    assert checked(product, 1) == [("database", "unavailable")]
