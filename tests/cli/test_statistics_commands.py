import csv
import io

import pytest

from tests.support.product import Product
from tests.support.scenes import history_csv, link_csv, spells

LEVELS = spells((5, -40), (0.1, -46), (0.2, -58), (0.1, -80), (0.1, -50), (4.5, -40))


@pytest.fixture(scope="module")
def filled(tmp_path_factory):
    product = Product(tmp_path_factory.mktemp("statistics"))
    product.run("links", "import", product.write("links.csv", link_csv(id="=1+1", region="North")))
    product.run("samples", "import", product.write("rows.csv", history_csv(LEVELS, link="=1+1")))
    return product


def rows_of(text):
    return list(csv.DictReader(io.StringIO(text)))


def test_csv_has_the_figures_and_keeps_a_formula_as_text(filled):
    first, second = rows_of(filled.run("stats", "--region", "north", "--csv").stdout)
    assert (first["link"], first["rsl_min_dbm"], second["rsl_min_dbm"]) == ("'=1+1", "-80.0", "")
    assert (first["exceedance_15db_measured_pct"], first["availability_outage_s"]) == (
        "3.0",
        "360.0",
    )
    (event,) = rows_of(filled.run("events", "--csv").stdout)
    assert (event["link"], event["length_s"], event["depth_db"]) == ("'=1+1", "1800.0", "40.0")


def test_the_text_reads_as_sentences(filled):
    text = " ".join(filled.run("stats", "=1+1").stdout.split())
    assert "Availability: 99.0000 %, estimated from the levels over 100.0% of the period" in text
    assert "30 min 40.0 rain" in " ".join(filled.run("events").stdout.split())
    assert "2 inconclusive" in filled.run("stats", "--pooled").stdout


@pytest.mark.parametrize(
    ("arguments", "expected"),
    [
        (["events", "--kind", "snow"], "rain, multipath, unknown"),
        (["events", "--min-depth-db", "nan"], "from 0 up"),
        (["stats", "--region", "West"], "The regions are North"),
        (["stats", "--csv", "--json"], "not both"),
    ],
)
def test_bad_input_says_what_to_write(filled, arguments, expected):
    assert expected in filled.run(*arguments, status=2).stderr


def test_the_routes_give_what_the_commands_do(filled):
    with filled.serving() as service:
        assert service.get("/api/v1/stats", region="North")["items"] == filled.json("stats")
        assert service.get("/api/v1/events", kind="rain")["items"] == filled.json("events")
        assert service.get("/api/v1/stats/pooled") == filled.json("stats", "--pooled")
        for path, command in (("links/=1+1/stats", "stats"), ("events", "events")):
            answer = service.http.get(f"/api/v1/{path}", params={"format": "csv"})
            assert answer.headers["content-type"].startswith("text/csv")
            assert rows_of(answer.text) == rows_of(filled.run(command, "--csv").stdout)
        pooled = service.http.get("/api/v1/stats/pooled", params={"format": "csv"})
        assert rows_of(pooled.text)[0]["outage_s"] == "360.0"
        assert service.http.get("/api/v1/events", params={"cursor": "x"}).status_code == 422
