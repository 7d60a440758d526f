import gzip
import sys
from collections import defaultdict

import numpy as np
import pytest

from monitor.collect.history.reader import HistoryFile
from monitor.inventory.link_file import read_links
from monitor.model.errors import InputError
from monitor.model.series import merge
from monitor.model.times import now_ms
from tests.support.needs import shared

SETS = [
    "germany_2012_six_months",
    "germany_2016_month",
    "germany_2017_minmax",
    "germany_2017_polls",
    "germany_2018",
    "italy_2022",
    "sweden_2015",
]


def designs(path):
    return {d.id: d for d in read_links(shared(f"link-data/{path}").read_bytes(), path).designs}


def history(path, ids):
    parts = defaultdict(list)
    with shared(f"link-data/{path}").open("rb") as stream:
        file = HistoryFile(stream, {id_: key for key, id_ in enumerate(ids)}, now_ms())
        for batch in file:
            for key, series in batch.items():
                parts[key].append(series)
    assert (file.rejections.first, file.warnings) == ([], [])
    return {key: merge(own) for key, own in parts.items()}


@pytest.mark.parametrize("name", SETS)
def test_every_set_is_read_whole(name):
    inventory, by_direction = designs(f"{name}/inventory.csv"), designs(f"{name}/links.csv")
    no_climate = dict.fromkeys(("r001_mm_h", "dn1", "sa_m"))
    assert by_direction == {k: d.model_copy(update=no_climate) for k, d in inventory.items()}
    with gzip.open(shared(f"link-data/{name}/samples.csv.gz")) as file:
        rows = file.read().count(b"\n") - 1
    assert sum(map(len, history(f"{name}/samples.csv.gz", inventory).values())) == rows


@pytest.mark.parametrize(
    ("file", "name"),
    [("openrainer_cml_8d.nc", "italy_2022"), ("openMRG_CML_180minutes.nc", "sweden_2015")],
)
def test_netcdf_gives_what_the_same_data_gives_as_csv(file, name):
    expected, found = designs(f"{name}/inventory.csv"), designs(f"opensense_netcdf/{file}")
    assert found.keys() == expected.keys()
    for link, design in expected.items():
        stated = design.model_dump(exclude_none=True)
        assert found[link].model_dump(include=set(stated)) == pytest.approx(stated, abs=1e-3)
    as_csv = history(f"{name}/samples.csv.gz", expected)
    as_netcdf = history(f"opensense_netcdf/{file}", expected)
    assert as_netcdf.keys() == as_csv.keys()
    for key, own in as_netcdf.items():
        same = as_csv[key].between(own.time_ms[0], own.time_ms[-1] + 1)
        assert np.array_equal(own.time_ms, same.time_ms)
        for column in ("rsl_dbm", "tsl_dbm"):
            np.testing.assert_allclose(own.column(column), same.column(column), atol=0.011)


def test_netcdf_that_cannot_be_read_says_why(monkeypatch):
    data = shared("link-data/opensense_netcdf/openMRG_CML_180minutes.nc").read_bytes()
    with pytest.raises(InputError, match="damaged"):
        read_links(data[:5000], "a.nc")
    monkeypatch.setitem(sys.modules, "h5netcdf", None)
    with pytest.raises(InputError, match="netcdf extra"):
        read_links(data, "a.nc")
