"""Every release's database opens whole. The expected values follow from databases/make.py."""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest
import sqlalchemy as sa

from monitor.model.times import format_time
from monitor.operations.detail import show_link
from monitor.operations.events import Search, list_events
from monitor.operations.maintenance import list_windows
from monitor.operations.silences import list_silences
from monitor.operations.stats import link_stats
from monitor.operations.verify import Terms, verify_link
from monitor.store import bindings
from monitor.store.backup import restore_backup
from tests.support.faults import levels, opened
from tests.support.scenes import alerts_of, history_csv, hours, import_text, post

DUMPS = sorted(Path(__file__).with_name("databases").glob("*.sql.gz"))


def test_there_is_a_database_to_open():
    assert DUMPS


@pytest.mark.parametrize("dump", DUMPS, ids=lambda path: path.name)
def test_an_old_database_opens_whole_and_goes_on(dump, database_url, tmp_path):
    path = tmp_path / "fadewatch.db"
    with closing(sqlite3.connect(path)) as old:
        old.executescript(gzip.decompress(dump.read_bytes()).decode())
        names = old.execute("SELECT name FROM sqlite_master WHERE type = 'table'").fetchall()
        counts = {
            name: old.execute(f"SELECT count(*) FROM {name}").fetchone()[0]
            for (name,) in names
            if not name.startswith("sqlite_")
        }
    if database_url.startswith("postgresql"):
        restore_backup(path, database_url)

    with opened(database_url) as fleet:
        with fleet.database.read() as tx:
            count = {name: tx.scalar(sa.text(f"SELECT count(*) FROM {name}")) for name in counts}
            bound = bindings.read(tx)[1, "b"]
        assert count == counts
        assert (bound.address.host, bound.family, bound.row) == ("radio", "aviat-wtm", "59")
        hop, retired = (fleet.inventory().by_key[key] for key in (1, 2))
        assert (retired.id, retired.retired) == ("007", True)
        designs = [(each.design.name, each.design.region) for each in hop.revisions]
        assert designs == [(None, "Süd"), ("Renamed", "Süd")]
        assert levels(fleet) == [-40] * 132 * 60 + [-80] * 60 + [-40] * 59 * 60 + [-41.5] * 5

        stats = link_stats(fleet, "hop", None, None).directions["a_to_b"]
        assert (stats.samples, stats.rsl_min_dbm) == ((240 - 1) * 60 + 5, -80)  # less maintenance
        assert len(list_events(fleet, Search(min_depth_db=39)).items) == 4
        status = show_link(fleet, "hop").directions["a_to_b"]
        assert (status.rsl_dbm, status.modulation, status.design_margin_db) == (-41.5, "256QAM", 35)
        assert verify_link(fleet, "hop", Terms()).result.accepted is not None
        assert len(list_silences(fleet).items) == 1
        assert len(list_windows(fleet, include_past=True).items) == 1
        assert alerts_of(fleet)[0].acknowledged_note == "Storm"

        # Both of the judge's memories must still be understood: the live one and the sealed one.
        post(fleet, [{"end": "b", "rsl_dbm": -42, "time": hours(240.1)}], hours(240.1))
        import_text(fleet, history_csv([-40], start_ms=hours(100) + 1))
        outages = [each.raised_at for each in alerts_of(fleet) if each.kind == "link_down"]
        assert [time[:13] for time in outages] == [format_time(hours(n))[:13] for n in (12, 180)]
        assert show_link(fleet, "hop").directions["a_to_b"].rsl_dbm == -42
