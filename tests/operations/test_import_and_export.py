import gzip
import io
import itertools
from contextlib import closing

import pytest

from monitor.collect.history.options import HistoryOptions
from monitor.inventory.design import LinkDesign
from monitor.model.ends import End
from monitor.model.errors import InputError
from monitor.model.readings import Flag, Reading, State
from monitor.model.series import COLUMNS, Series, Stream
from monitor.model.times import LATEST_MS, MINUTE_MS, parse_time
from monitor.operations import exports, imports, links, modes
from monitor.operations.fleet import Fleet
from monitor.settings.load import Settings
from monitor.store import history, ingest
from monitor.store.database import open_database
from tests.support.scenes import START_MS

HEADER = "time,link,direction,rsl_dbm\n"
AWKWARD_IDS = ["=1+1", "007", "7.0", "'007", "'s-Hertogenbosch", 'a,"b"', "# 1", "-", "zz x y z"]


@pytest.fixture
def other(tmp_path):
    with closing(open_database(f"sqlite:///{tmp_path / 'other.db'}")) as database:
        yield Fleet(database, Settings())


def load(fleet, data, **options):
    data = data.encode() if isinstance(data, str) else data
    return imports.import_history(fleet, io.BytesIO(data), imports.Progress(), **options)


def rows(link, minutes):
    return "".join(f"{START_MS + n * MINUTE_MS},{link},1,-40\n" for n in minutes)


def stored(fleet):
    with fleet.database.read() as tx:
        return {
            (link.id, stream): repr(
                [
                    own.time_ms.tolist(),
                    own.state.tolist(),
                    *(own.column(n).tolist() for n in COLUMNS),
                ]
            )
            for link in fleet.inventory().by_id.values()
            for stream, own in history.read_streams(tx, [link.key], 0, LATEST_MS)[link.key].items()
            if len(own)
        }


def revisions(fleet):
    return {link.id: link.revisions for link in fleet.inventory().by_id.values()}


def test_a_dry_run_of_links_gives_old_and_new_values_and_stores_nothing(fleet):
    links.import_links(fleet, b"id,name,threshold_dbm\na,,-70\nb,,-70\nc,,-70", "f")
    before = revisions(fleet)
    data = b"id,name,threshold_dbm\na,,-72\nb,Bee,-70\nc,,-70\nd,,-60"
    preview = links.import_links(fleet, data, "f", dry_run=True).model_dump()
    assert [(each["id"], each["change"], each["values"]) for each in preview["changes"]] == [
        ("a", "revised", {"threshold_dbm": {"old": -70, "new": -72}}),
        ("b", "updated", {"name": {"old": None, "new": "Bee"}}),
        ("d", "created", {"threshold_dbm": {"old": None, "new": -60}}),
    ]
    assert revisions(fleet) == before
    assert links.import_links(fleet, data, "f").model_dump().items() <= preview.items()


def test_a_dry_run_of_history_counts_as_the_import_does(fleet):
    links.import_links(fleet, b"id\na", "f")
    load(fleet, HEADER + rows("a", range(3)))
    before, text = stored(fleet), HEADER + rows("a", [*range(10), 9]) + "bad,a,1,-40\n"
    preview = load(fleet, text, dry_run=True)
    assert (preview.imported, preview.duplicates, preview.rejected) == (7, 4, 1)
    assert (preview.links, preview.last_time) == (1, "2025-03-01T00:09:00Z")
    assert stored(fleet) == before
    assert load(fleet, text) == preview.model_copy(update={"dry_run": False})


def test_a_duplicate_that_brings_other_levels_is_warned_of(fleet):
    links.import_links(fleet, b"id\na", "f")
    text = "time,link,end,{}\n2025-03-01T00:00Z,a,b,-40".format
    warnings = [load(fleet, text(name)).warnings for name in ("RSL Min", "RSL Min", "RSL Max")]
    assert warnings[:2] == [[], []]
    assert "The first was kept" in warnings[2][0]


def test_a_mostly_bad_or_damaged_file_stores_nothing(fleet):
    links.import_links(fleet, b"id\na", "f")
    text = HEADER + rows("a", range(40_000)) + rows("other", range(40_001))
    with pytest.raises(InputError, match=r"most rows .* --skip-unknown-links"):
        load(fleet, text)
    with pytest.raises(InputError, match="cut short"):
        load(fleet, gzip.compress(text.encode())[:-20])
    assert stored(fleet) == {}
    result = load(fleet, text, options=HistoryOptions(skip_unknown_links=True), dry_run=True)
    assert (result.imported, result.skipped, result.rejected) == (40_000, 40_001, 0)


@pytest.mark.parametrize("kind", ["csv", "yaml", "json"])
def test_links_come_back_with_their_revisions(fleet, other, kind):
    modes.import_mode_tables(fleet, b"modulation,threshold_dbm\nQPSK,-85.5", "ours.csv")
    first = {"name": "@home", "region": "n/a", "a_ground_m": 1.234, "atpc": False, "modes": "ours"}
    links.save_designs(fleet, [LinkDesign(id=id_, **first) for id_ in AWKWARD_IDS])
    for date, level in (("2025-01-01", -40), ("2025-06-01T10:00:00.123Z", -45)):
        designs = [LinkDesign(id="007", design_rsl_dbm=level)]
        links.save_designs(fleet, designs, valid_from_ms=parse_time(date))
    data = exports.export_links(fleet, kind)
    modes.import_mode_tables(other, exports.export_modes(fleet, kind), "upload")
    links.import_links(other, data, "upload")
    assert len(revisions(other)["007"]) == 3
    assert revisions(other) == revisions(fleet)
    assert links.import_links(fleet, data, "upload").unchanged == len(AWKWARD_IDS) + 2
    assert kind != "csv" or b"\n'=1+1,,'@home," in data


def test_a_dated_row_adds_or_corrects_its_own_revision(fleet):
    header = "id,valid_from,threshold_dbm\n"
    links.import_links(fleet, f"{header}a,2025-01-01,-71\na,,-70".encode(), "f")
    saved = links.import_links(
        fleet, f"{header}a,,-69\na,2025-01-01,-71\na,2025-02-01,-72".encode(), "f"
    )
    assert (saved.updated, saved.unchanged, saved.revised) == (1, 1, 1)
    assert [(r.valid_from_ms, r.design.threshold_dbm) for r in revisions(fleet)["a"]] == [
        (0, -69),
        (parse_time("2025-01-01"), -71),
        (parse_time("2025-02-01"), -72),
    ]


@pytest.mark.parametrize("kind", ["csv", "json"])
def test_history_comes_back_as_it_was_stored(fleet, other, kind):
    for each in (fleet, other):
        links.save_designs(each, [LinkDesign(id=id_) for id_ in AWKWARD_IDS])
    extras = {"tsl_dbm": 18, "modulation": "256QAM", "capacity_mbps": 1.234, "es_s": 4e9}
    extras |= {"rsl_min_dbm": -60, "rsl_max_dbm": -40}  # a polled radio's registers
    by_state = {
        State.LEVEL: {"rsl_dbm": -99.5, "rsl_chain0_dbm": -44.125, "flags": Flag.RELAYED, **extras},
        State.INTERVAL: {"rsl_min_dbm": -60, "rsl_max_dbm": -40, "tsl_max_dbm": 3},
        State.NO_SIGNAL: {"tsl_dbm": -2.5, "rsl_max_dbm": -40},
        State.TIMEOUT: {"detail": '=no "answer", twice'},
    }
    series = Series.from_readings(
        Reading(link="", end=End.A, time_ms=START_MS + 1500 * s, state=s, **by_state.get(s, {}))
        for s in State
    )
    keys = list(fleet.inventory().by_key)
    with fleet.database.write() as tx:
        ingest.add_live(tx, dict.fromkeys(itertools.product(keys, Stream), series), ingest.Added())
    data = b"".join(exports.export_samples(fleet, kind, [], None, None))
    result = load(other, data)
    assert (result.imported, result.warnings) == (len(keys) * len(Stream) * len(State), [])
    assert stored(other) == stored(fleet)
    assert load(fleet, data).imported == 0
    assert kind != "csv" or b",=" not in data


def test_an_export_of_one_link_and_period(fleet):
    links.import_links(fleet, b"id\na\nb", "f")
    load(fleet, HEADER + rows("a", range(5)) + rows("b", range(5)))
    pieces = exports.export_samples(
        fleet, "csv", ["b"], START_MS + MINUTE_MS, START_MS + 2 * MINUTE_MS
    )
    _, row = b"".join(pieces).decode().splitlines()
    assert row.rstrip(",") == "2025-03-01T00:01:00Z,b,a_to_b,,level,-40"
