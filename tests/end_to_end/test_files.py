import pytest

from tests.support.files import workbook
from tests.support.product import Product

LINKS = workbook({"Links": [["Ref", "Path length (mi)", "Threshold"], ["hop", 5, "-70 dBm"]]})
HISTORY = "When;Radio;Rx Level\n01/03/2025 10:00;NE 1;-41,5\n"
TIME = "2025-03-01T09:00:00Z"


@pytest.fixture
def product(tmp_path):
    return Product(tmp_path)


def test_the_commands(product):
    (product.folder / "links.xlsx").write_bytes(LINKS)
    flags = ["--column", "Ref=id", "--save-mapping", "map.txt"]
    shown = product.run("links", "import", "links.xlsx", "--dry-run", *flags).stdout
    assert "length_km 8.04672" in shown
    assert "nothing was stored" in shown
    assert product.json("links", "import", "links.xlsx", "--mapping", "map.txt")["created"] == 1

    mapping = product.write("nms.txt", "When = time\nRadio = link\n[objects]\nNE 1 = hop/b\n")
    command = ["samples", "import", product.write("nms.csv", HISTORY), "--mapping", mapping]
    assert "--date-order" in product.run(*command, status=2).stderr
    command += ["--date-order", "day-first", "--timezone", "Europe/Rome"]
    assert "Local times: Europe/Rome" in product.run(*command, "--dry-run").stdout
    assert product.json(*command)["first_time"] == TIME

    product.run("samples", "export", "out.csv.gz")
    assert product.json("samples", "import", "out.csv.gz")["duplicates"] == 1
    assert product.json("links", "export")[0]["threshold_dbm"] == -70


def test_the_routes(product):
    with product.serving() as service:

        def post(path, content, **params):
            return service.http.post(f"/api/v1/{path}", content=content, params=params).json()

        preview = post("links/import", LINKS, column="Ref=id", dry_run=True)
        assert preview["changes"][0]["values"]["length_km"] == {"old": None, "new": 8.04672}
        assert preview["file"]["sheet"] == "Links"
        assert post("links/import", LINKS, column="Ref=id")["created"] == 1
        table = "name,modulation,threshold_dbm\nours,QPSK,-85"
        assert post("modes/import", table, dry_run=True)["file"]["format"] == "csv"
        assert service.get("/api/v1/export/modes", format="json") == []

        how = {"column": ["When=time", "Radio=link"], "object": "NE 1=hop/b", "timezone": "+01:00"}
        assert "--date-order" in post("samples", HISTORY, **how)["detail"]
        assert post("samples", HISTORY, date_order="day-first", **how)["first_time"] == TIME
        exported = service.http.get("/api/v1/export/samples", params={"format": "json"}).text
        assert post("samples/import", exported)["duplicates"] == 1
        later = exported.replace("09:00", "09:01")
        assert [post("samples", later, dry_run=True)["imported"] for _ in range(2)] == [1, 1]
        assert service.http.get("/api/v1/export/samples?link=none").status_code == 404
        assert post("links/import", service.http.get("/api/v1/export/links").text)["unchanged"] == 1
