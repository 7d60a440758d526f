from concurrent.futures import ThreadPoolExecutor

import pytest
import sqlalchemy as sa
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.script import ScriptDirectory

from monitor.model.errors import InputError, UnavailableError
from monitor.store import links, migrate, tables
from monitor.store.database import open_database
from tests.support.processes import free_port
from tests.support.product import Product


def test_the_migrations_give_the_schema_that_the_code_uses(fleet):
    with fleet.database.read() as tx:
        assert compare_metadata(MigrationContext.configure(tx), tables.metadata) == []


def test_the_known_head_is_the_last_migration():
    assert ScriptDirectory(str(migrate.migrations_folder())).get_heads() == [migrate.HEAD]


def test_a_database_from_a_newer_version_is_refused(fleet, database_url):
    with fleet.database.write() as tx:
        tx.execute(sa.text("UPDATE alembic_version SET version_num = '9999'"))
    with pytest.raises(InputError, match=r"schema 9999.*Upgrade Fadewatch"):
        open_database(database_url)


def test_processes_that_start_together_share_one_new_database(tmp_path, database_url):
    product = Product(tmp_path, database_url)
    with ThreadPoolExecutor() as pool:
        assert list(pool.map(lambda _: product.json("alerts"), range(3))) == [[], [], []]


def test_a_failed_write_leaves_nothing(fleet):
    def fail_midway():
        with fleet.database.write() as tx:
            links.begin_change(tx)
            raise KeyError

    with pytest.raises(KeyError):
        fail_midway()
    with fleet.database.read() as tx:
        assert links.inventory_version(tx) == 0


@pytest.mark.parametrize(
    ("url", "expected"),
    [
        ("fadewatch.db", "not a URL"),
        ("mysql://user:hush@127.0.0.1/db", "mysql, which is not supported"),
        ("sqlite://", "must name a file"),
        ("sqlite://fadewatch.db", "three slashes"),
        ("postgresql://user:p@hush@127.0.0.1/db", "%40"),
    ],
)
def test_a_bad_url_says_what_to_write(url, expected):
    with pytest.raises(InputError, match=expected) as caught:
        open_database(url)
    assert "hush" not in str(caught.value)


def test_a_server_that_is_away_is_named_without_the_password():
    with pytest.raises(UnavailableError, match=r"user:\*\*\*@127.0.0.1") as caught:
        open_database(f"postgresql://user:hush@127.0.0.1:{free_port()}/db")
    assert "hush" not in str(caught.value)


def test_a_file_that_is_no_database_is_left_alone(tmp_path):
    path = tmp_path / "notes.txt"
    path.write_text("not a database " * 100)
    with pytest.raises(UnavailableError, match="not a database"):
        open_database(f"sqlite:///{path}")
    assert path.read_text() == "not a database " * 100
