import sqlite3
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from threading import Event

import pytest
import sqlalchemy as sa

from monitor.model.errors import InputError
from monitor.model.times import HOUR_MS, now_ms
from monitor.operations import upkeep
from monitor.operations.alerts import Seen, acknowledge
from monitor.operations.backup import back_up, restore
from monitor.operations.fleet import Fleet
from monitor.operations.maintenance import NewWindow, add_window
from monitor.operations.silences import NewSilence, add_silence
from monitor.settings.load import Settings
from monitor.store import backup, migrate, tables
from monitor.store.database import Database, open_database
from monitor.store.partitions import shard
from tests.support.duty import lose_signal
from tests.support.processes import wait_for
from tests.support.scenes import add_link, alerts_of, history_csv, import_text, spells


def everything(fleet):
    with fleet.database.read() as tx:
        return {
            table.name: sorted(map(repr, tx.execute(table.select())))
            for table in tables.metadata.sorted_tables
        }


@pytest.fixture(params=["into sqlite", "into postgresql"])
def new_url(request, tmp_path):
    if request.param == "into sqlite":
        return f"sqlite:///{tmp_path / 'new.db'}"
    return request.getfixturevalue("postgres").new_database()


def test_a_restored_database_holds_every_row_and_carries_on(fleet, database_url, new_url, tmp_path):
    add_link(fleet, name="Žďár")
    import_text(fleet, history_csv(spells((20, -40), (1, -90), (10, -40.25))))
    list(upkeep.compact(fleet, now_ms() - HOUR_MS))
    lose_signal(fleet)
    acknowledge(fleet, alerts_of(fleet)[-1].id, Seen(by="night shift"))
    first = add_silence(fleet, NewSilence(duration_s=60))
    add_window(fleet, NewWindow(duration_s=60))
    before = everything(fleet)
    assert all(before[name] for name in ("day_chunks", "recent_rows", "day_summaries", "notices"))

    path = tmp_path / "backups" / "odd ?#%20 name.db"
    path.parent.mkdir()
    assert back_up(Settings(database_url=database_url), path).links == 1
    written = path.read_bytes()
    restore(Settings(database_url=new_url), path)
    assert (list(path.parent.iterdir()), path.read_bytes()) == ([path], written)
    with closing(open_database(new_url)) as database:
        restored = Fleet(database, Settings())
        assert everything(restored) == before
        add_link(restored, id="next")
        lose_signal(restored, "next")
        assert add_silence(restored, NewSilence(duration_s=60)).id > first.id
        assert len(alerts_of(restored)) == len(alerts_of(fleet)) + 1


def test_a_backup_leaves_an_older_schema_as_it_is_and_the_restore_migrates(database_url, tmp_path):
    url = sa.make_url(database_url.replace("postgresql:", "postgresql+psycopg:"))
    with closing(Database(url)) as old, old.write() as tx:
        migrate.upgrade(tx, "0003")
        tx.execute(tables.mode_tables.insert().values(name="kept", table_json="{}"))
    back_up(Settings(database_url=database_url), tmp_path / "old.db")
    assert backup.stored_schema(database_url) == "0003"
    restore(Settings(database_url=f"sqlite:///{tmp_path / 'new.db'}"), tmp_path / "old.db")
    with closing(sqlite3.connect(tmp_path / "new.db")) as new:
        assert new.execute("SELECT name FROM mode_tables").fetchall() == [("kept",)]
        assert new.execute("SELECT * FROM alembic_version").fetchall() == [(migrate.HEAD,)]


def test_nothing_is_overwritten_unasked(fleet, database_url, tmp_path):
    settings, path = Settings(database_url=database_url), tmp_path / "backup.db"
    back_up(settings, path)
    add_link(fleet)
    with pytest.raises(InputError, match="--force"):
        back_up(settings, path)
    with pytest.raises(InputError, match="not empty"):
        restore(settings, path)
    assert back_up(settings, path, overwrite=True).links == 1


def test_wrong_files_are_refused(tmp_path):
    live, good = tmp_path / "live.db", tmp_path / "good.db"
    settings = Settings(database_url=f"sqlite:///{live}")
    with pytest.raises(InputError, match="no Fadewatch database"):
        back_up(settings, good)
    assert not live.exists()
    open_database(f"sqlite:///{live}").close()
    with pytest.raises(InputError, match="database itself"):
        back_up(settings, live, overwrite=True)
    with pytest.raises(InputError, match="No such file"):
        back_up(settings, tmp_path / "nowhere" / "x.db")
    back_up(settings, good)
    for content in (b"", b"some text " * 100, good.read_bytes()[:-5000]):
        (tmp_path / "bad.db").write_bytes(content)
        with pytest.raises(InputError, match="not a whole backup"):
            restore(Settings(database_url=f"sqlite:///{tmp_path / 'new.db'}"), tmp_path / "bad.db")
    assert not (tmp_path / "new.db").exists()


def test_a_sharded_database_is_backed_up_whole(postgres, tmp_path):
    url, new_url = postgres.new_database(), f"sqlite:///{tmp_path / 'new.db'}"
    with closing(open_database(url)) as database:
        fleet = Fleet(database, Settings())
        for link in "abcd":
            add_link(fleet, id=link)
            import_text(fleet, history_csv(spells((2, -40)), link=link))
        before = everything(fleet)
        assert sum(shard(database, [postgres.new_database() for _ in range(2)]).values()) == 4
    back_up(Settings(database_url=url), tmp_path / "backup.db")
    restore(Settings(database_url=new_url), tmp_path / "backup.db")
    with closing(open_database(new_url)) as database:
        assert everything(Fleet(database, Settings())) == before


def test_a_backup_taken_amid_writes_shows_one_moment(fleet, database_url, tmp_path):
    done, path = Event(), tmp_path / "backup.db"

    def write():
        while not done.wait(0.005):
            add_window(fleet, NewWindow(duration_s=60))  # also raises the inventory's version

    with ThreadPoolExecutor() as pool:
        writing = pool.submit(write)
        try:
            wait_for(lambda: fleet.inventory().version, "the first write")
            back_up(Settings(database_url=database_url), path)
        finally:
            done.set()
        writing.result()
    with closing(sqlite3.connect(path)) as file:
        query = "SELECT version, (SELECT count(*) FROM maintenance_windows) FROM inventory"
        version, windows = file.execute(query).fetchone()
    assert version == windows > 0
