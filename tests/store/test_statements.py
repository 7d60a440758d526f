import pytest

from monitor.store import statements


@pytest.mark.parametrize("count", [1, 498, 499, 500, 1200])
def test_many_rows_are_written_in_their_order(fleet, count):
    upsert = "INSERT INTO pairs VALUES (?, ?) ON CONFLICT (id) DO UPDATE SET turn = excluded.turn"
    rows = [(turn // 3, turn) for turn in range(count)]
    with fleet.database.write() as tx:
        tx.exec_driver_sql("CREATE TEMPORARY TABLE pairs (id INTEGER PRIMARY KEY, turn INTEGER)")
        statements.run_many(tx, upsert, rows)
        assert dict(statements.fetch(tx, "SELECT id, turn FROM pairs")) == dict(rows)
