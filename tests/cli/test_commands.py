"""What people see. The figures themselves are tested with the operations."""

import subprocess
import sys

import pytest

from tests.support.product import Product
from tests.support.scenes import history_csv, link_csv, spells


@pytest.fixture(scope="module")
def product(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("commands"))
    product.import_links(link_csv(name="[red]Hill"))
    product.run("samples", "import", product.write("history.csv", history_csv(spells((2, -48)))))
    return product


def words(result):
    return " ".join(result.stdout.split())


def test_list_puts_the_margins_side_by_side(product):
    required_db = product.json("links", "list")[0]["directions"]["a_to_b"]["required_margin_db"]
    row = f"hop a_to_b -48.0 27.0 27.0 35.0 {required_db:.1f} below_design, stale"
    assert row in words(product.run("links", "list"))


def test_show_explains_what_is_unknown(product):
    shown = words(product.run("links", "show", "hop"))
    assert "[red]Hill" in shown
    assert "No reading from end a yet. Set a_host" in shown
    assert "8.0 dB under the design" in shown


def test_alerts_and_stats_read_as_sentences(product):
    assert "hop a_to_b: below_design, warning Raised 2025" in words(product.run("alerts"))
    assert "120 levels cover 100.0% of the period" in words(product.run("stats", "hop"))
    assert "hop a_to_b 120 100.0% -48.0" in words(product.run("stats"))


def test_a_second_import_reports_duplicates(product):
    assert "0 imported, 120 duplicates" in product.run("samples", "import", "history.csv").stdout


def test_config_may_stand_before_or_after_the_command(product):
    product.write("other.toml", 'database_url = "sqlite:///other.db"')
    assert product.json("--config", "other.toml", "links", "list") == []
    assert product.json("links", "list", "--config", "other.toml") == []


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["links", "import", "nowhere.csv"], "Cannot read nowhere.csv"),
        (["links", "import", "bad.csv"], "line 2, column frequency_ghz"),
        (["links", "show", "hoop"], "Did you mean 'hop'?"),
        (["samples", "import", "strangers.csv"], "line 2, column link: there is no link 'other'"),
        (["stats", "--from", "March"], "write it like 2026-03-01T10:00:00Z"),
    ],
)
def test_bad_input_exits_2_and_keeps_standard_output_clean(product, arguments, expected):
    product.write("bad.csv", link_csv(frequency_ghz="high"))
    product.write("strangers.csv", history_csv([-40], link="other"))
    result = product.run(*arguments, "--json", status=2)
    assert expected in result.stderr
    assert result.stdout == ""


def test_help_loads_nothing_heavy():
    code = "import sys, monitor.cli.main; print(*sys.modules)"
    loaded = subprocess.run([sys.executable, "-c", code], capture_output=True, text=True).stdout
    assert "typer" in loaded.split()
    assert {"numpy", "sqlalchemy", "fastapi", "pydantic"}.isdisjoint(loaded.split())


def test_an_imported_mode_table_is_listed_beside_the_examples(product):
    product.run(
        "modes", "import", product.write("mine.csv", "modulation,threshold_dbm\nQPSK,-85\n")
    )
    assert "mine" in [table["name"] for table in product.json("modes", "list")]
    assert "QPSK -85.0" in words(product.run("modes", "list"))
