"""Starts that must be refused, and leave all as it was."""

import pytest
import sqlalchemy as sa

from tests.support.faults import services
from tests.support.product import Product


def test_a_second_service_on_one_sqlite_file_is_refused_until_the_first_dies(tmp_path):
    product = Product(tmp_path)
    (tmp_path / "alias.db").symlink_to("fadewatch.db")
    with services(product, []) as (first,):
        refusal = Product(tmp_path, "sqlite:///alias.db").run("serve", "--port", 0, status=2)
        assert "Another Fadewatch service already runs" in refusal.stderr
        assert first.is_ready()
        first.process.kill()
    with services(product, []) as (second,):
        assert second.get("/readyz") == {"status": "ok", "problems": []}


def test_the_service_refuses_a_database_from_a_newer_version(product, fleet):
    with fleet.database.write() as tx:
        tx.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    assert "Upgrade Fadewatch" in product.run("serve", "--port", 0, status=2).stderr
    with fleet.database.read() as tx:
        assert tx.scalar(sa.text("SELECT version_num FROM alembic_version")) == "9999"
        assert tx.scalar(sa.text("SELECT count(*) FROM leases")) == 0


@pytest.mark.parametrize(
    ("options", "expected"),
    [(["--role", "poll"], "collect"), (["--role", "web", "--region", "north"], "--role collect")],
)
def test_roles_that_make_no_sense_are_refused(tmp_path, options, expected):
    assert expected in Product(tmp_path).run("serve", *options, status=2).stderr
