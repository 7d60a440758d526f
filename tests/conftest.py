import gc
import os
from contextlib import closing

import pytest
from hypothesis import settings

from tests.support.postgres import postgres_server
from tests.support.product import Product

settings.register_profile("seeded", derandomize=True, deadline=None, database=None)
settings.load_profile("seeded")
gc.set_threshold(100_000)  # as the command does; tests on real data hold millions of objects


def pytest_addoption(parser):
    parser.addoption("--no-skips", action="store_true", help="fail the run if a test is skipped")


def pytest_sessionfinish(session):
    reporter = session.config.pluginmanager.get_plugin("terminalreporter")
    if session.config.getoption("--no-skips") and reporter.stats.get("skipped"):
        reporter.write_line("\nA test was skipped, and --no-skips forbids that.", red=True)
        session.exitstatus = pytest.ExitCode.TESTS_FAILED


@pytest.fixture(autouse=True)
def _no_settings_from_outside(monkeypatch):
    for name in [name for name in os.environ if name.startswith("FADEWATCH_")]:
        monkeypatch.delenv(name)


@pytest.fixture(scope="session")
def postgres():
    with postgres_server() as server:
        yield server


@pytest.fixture(params=["sqlite", "postgresql"])
def database_url(request, tmp_path):
    """Every test that stores anything runs against both databases."""
    if request.param == "sqlite":
        return f"sqlite:///{tmp_path / 'fadewatch.db'}"
    return request.getfixturevalue("postgres").new_database()


@pytest.fixture
def fleet(database_url):
    from monitor.operations.fleet import Fleet
    from monitor.settings.load import Settings
    from monitor.store.database import open_database

    with closing(open_database(database_url)) as database:
        yield Fleet(database, Settings())


@pytest.fixture
def product(tmp_path, database_url):
    return Product(tmp_path, database_url)
