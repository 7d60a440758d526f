"""Write this version's database, which every later version must open whole.

Run it once for each release, and never again for that one: python -m tests.faults.databases.make
"""

import gzip
import sqlite3
from contextlib import closing
from pathlib import Path
from tempfile import TemporaryDirectory

from monitor import __version__
from monitor.model.bindings import Address, Bound
from monitor.model.ends import End
from monitor.model.times import DAY_MS, MINUTE_MS, format_time
from monitor.operations import bindings, retention
from monitor.operations.alerts import Seen, acknowledge
from monitor.operations.changes import record_change
from monitor.operations.links import retire_link
from monitor.operations.maintenance import NewWindow, add_window
from monitor.operations.modes import import_mode_tables
from monitor.operations.silences import NewSilence, add_silence
from monitor.operations.verify import Terms, accept_link
from tests.support.acceptance_scenes import both_ways_csv
from tests.support.faults import opened
from tests.support.scenes import add_link, alerts_of, hours, import_text, post, spells

MODES = b"name,modulation,threshold_dbm\nradio,QPSK,-75\nradio,256QAM,-60\n"
BOUND = Bound(Address("radio", "", ""), "1.3.6.1.4.1.2509", "aviat-wtm", "WTM", "59", "One", False)


def fill(fleet):
    """Ten days of one link, with an outage on the first, which has expired, and on the eighth."""
    import_mode_tables(fleet, MODES, "modes.csv")
    add_link(fleet, modes="radio", region="Süd")
    add_link(fleet, modes="radio", region="Süd", name="Renamed", valid_from_ms=hours(200))
    add_link(fleet, id="007")
    retire_link(fleet, "007")
    levels_dbm = spells((12, -40), (1, -80), (167, -40), (1, -80), (59, -40))
    import_text(fleet, both_ways_csv(levels_dbm))
    accept_link(fleet, "hop", Terms(), force=True)
    window = {"link": "hop", "from": format_time(hours(150)), "to": format_time(hours(151))}
    add_window(fleet, NewWindow.model_validate(window))
    retention.expire(fleet, 1, hours(48) // DAY_MS)
    reading = {"end": "b", "rsl_dbm": -41.5, "modulation": "256QAM", "snr_db": 36}
    times_ms = [hours(240) + n * MINUTE_MS for n in range(5)]
    post(fleet, [reading | {"time": time_ms} for time_ms in times_ms], times_ms[-1])
    acknowledge(fleet, alerts_of(fleet)[0].id, Seen(by="night shift", note="Storm"))
    add_silence(fleet, NewSilence(link="hop", until="2099-01-01T00:00:00Z"))
    bindings.remember(fleet, {("hop", End.B): BOUND})
    record_change(fleet, "command", None, "links import links.csv")


def main():
    with TemporaryDirectory() as folder:
        with opened(f"sqlite:///{folder}/fadewatch.db") as fleet:
            fill(fleet)
        with closing(sqlite3.connect(f"{folder}/fadewatch.db")) as database:
            dump = "\n".join(database.iterdump())
    path = Path(__file__).with_name(f"{__version__}.sql.gz")
    path.write_bytes(gzip.compress(dump.encode(), mtime=0))
    print(f"Wrote {path}.")


if __name__ == "__main__":
    main()
