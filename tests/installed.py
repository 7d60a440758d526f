"""Check a `fadewatch` that was installed without the maps. `.ci/check-install` runs this."""

import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from tests.end_to_end.test_demo import check_demo
from tests.support.product import Product
from tests.support.scenes import link_csv


def check_serve(product):
    product.import_links(link_csv(r001_mm_h=None, dn1=None, sa_m=None))
    with product.serving() as service:
        service.http.post("/api/v1/samples", json={"link": "hop", "end": "b", "rsl_dbm": -41.5})
        status = service.direction("hop", "a_to_b")
    assert (status["margin_db"], status["required_margin_db"]) == (33.5, None)
    assert "maps" in status["unknown"]["required_margin_db"]


if __name__ == "__main__":
    for check in (check_serve, check_demo):
        with TemporaryDirectory() as folder:
            check(Product(Path(folder), command=[sys.argv[1]]))
    print("The installed product serves, and runs its demo.")
