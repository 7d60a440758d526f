"""History on two further PostgreSQL servers, through postgres_fdw."""

from contextlib import ExitStack

import psycopg
import pytest

from monitor.model.errors import InputError
from monitor.model.times import DAY_MS, MINUTE_MS, now_ms
from monitor.operations import retention, upkeep
from monitor.operations.events import Search, list_events
from monitor.operations.stats import link_stats
from monitor.store.partitions import shard
from tests.support.faults import levels, opened
from tests.support.postgres import postgres_server
from tests.support.product import Product
from tests.support.scenes import add_link, alerts_of, history_csv, hours, import_text, post, spells

LINKS = [f"L{number}" for number in range(6)]
LEVELS = spells((30, -40), (1, -80), (65, -40))


def link_keys_in(url, table):
    with psycopg.connect(url) as connection:
        return {key for (key,) in connection.execute(f"SELECT link_key FROM {table}")}


def results(fleet):
    stats = [link_stats(fleet, link, None, None) for link in LINKS]
    return stats, list_events(fleet, Search()), alerts_of(fleet), levels(fleet, "L5")


def test_two_shards_give_what_one_database_gives(postgres, tmp_path):
    url = postgres.new_database()
    with ExitStack() as stack:
        shards = [stack.enter_context(postgres_server()).url() for _ in range(2)]
        plain = stack.enter_context(opened(f"sqlite:///{tmp_path}/plain.db"))
        sharded = stack.enter_context(opened(url))
        for fleet in (plain, sharded):
            for link in LINKS:
                add_link(fleet, id=link)
            for link in LINKS[:4]:
                import_text(fleet, history_csv(LEVELS, link=link))

        placed = Product(tmp_path, url).json("database", "shard", *shards)
        assert sum(each["chunks"] for each in placed) == 4 * 4

        for fleet in (plain, sharded):
            for link in LINKS[3:]:
                import_text(fleet, history_csv(LEVELS, link=link))
            reading = {"link": "L5", "end": "b", "rsl_dbm": -41}
            times_ms = [hours(96) + n * MINUTE_MS for n in range(9)]
            post(fleet, [reading | {"time": time_ms} for time_ms in times_ms], times_ms[-1])
            assert sum(upkeep.compact(fleet, now_ms())) == 9
            upkeep.summarise(fleet, 6)
            retention.expire(fleet, 6, hours(48) // DAY_MS)
        assert len(levels(sharded, "L5")) == 48 * 60 + 9
        assert results(sharded) == results(plain)
        for table in ("day_chunks", "day_summaries", "fade_events"):
            first, second = (link_keys_in(each, table) for each in shards)
            assert first
            assert second
            assert sorted([*first, *second]) == [1, 2, 3, 4, 5, 6]

        others = [postgres.new_database() for _ in range(3)]
        assert len(shard(sharded.database, others)) == 3
        assert results(sharded) == results(plain)

        for urls, refusal in (
            ([shards[0]], "is in use"),
            ([url], "is in use"),
            ([shards[0], shards[0]], "named twice"),
            (["sqlite:///shard.db"], "needs PostgreSQL"),
        ):
            with pytest.raises(InputError, match=refusal):
                shard(sharded.database, urls)
