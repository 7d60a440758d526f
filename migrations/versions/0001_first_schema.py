"""Links with their revisions, history in three tiers, the comparison's state, and alerts."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0001"
down_revision = None

BIG_KEY = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def key(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def link_reference(*, primary_key: bool) -> sa.Column[int]:
    target = sa.ForeignKey("links.link_key")
    return sa.Column("link_key", sa.Integer, target, primary_key=primary_key, nullable=False)


def upgrade() -> None:
    create_inventory()
    create_history()
    create_judgements()


def create_inventory() -> None:
    inventory = op.create_table("inventory", *required(sa.BigInteger, "version"))
    op.bulk_insert(inventory, [{"version": 0}])
    op.create_table(
        "links",
        key("link_key", sa.Integer),
        sa.Column("id", sa.Text, nullable=False, unique=True),
        *required(sa.Boolean, "retired"),
        *required(sa.BigInteger, "version"),
    )
    op.create_index("ix_links_version", "links", ["version"])
    op.create_table(
        "revisions",
        link_reference(primary_key=True),
        key("valid_from_ms", sa.BigInteger),
        *required(sa.BigInteger, "recorded_ms"),
        *required(sa.Text, "design_json", "prediction_json"),
    )
    op.create_table("mode_tables", key("name", sa.Text), *required(sa.Text, "table_json"))


def create_history() -> None:
    op.create_table(
        "recent_rows",
        key("time_ms", sa.BigInteger),
        key("link_key", sa.Integer),
        key("stream", sa.SmallInteger),
        *required(sa.SmallInteger, "state"),
        *optional(sa.Double, "rsl_dbm", "tsl_dbm", "snr_db", "eirp_dbm", "capacity_mbps"),
        *optional(sa.Double, "tx_frequency_mhz", "rsl_chain0_dbm", "rsl_chain1_dbm"),
        *optional(sa.Double, "rsl_min_dbm", "rsl_max_dbm", "tsl_min_dbm", "tsl_max_dbm"),
        *optional(sa.Double, "es_s", "ses_s", "uas_s", "flags"),
        *optional(sa.Text, "modulation", "detail"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "last_readings",
        key("link_key", sa.Integer),
        key("stream", sa.SmallInteger),
        *required(sa.BigInteger, "time_ms"),
        *required(sa.SmallInteger, "state"),
        *optional(sa.Double, "rsl_dbm", "tsl_dbm", "snr_db", "earlier_tsl_dbm"),
        *optional(sa.Text, "modulation"),
        *optional(sa.BigInteger, "earlier_ms", "arrived_ms"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "day_chunks",
        key("link_key", sa.Integer),
        key("day", sa.Integer),
        key("stream", sa.SmallInteger),
        *required(sa.BigInteger, "first_ms", "last_ms"),
        *required(sa.Integer, "row_count"),
        *required(sa.LargeBinary, "data"),
    )
    op.create_table(
        "stale_days", key("link_key", sa.Integer), key("day", sa.Integer), sqlite_with_rowid=False
    )


def create_judgements() -> None:
    op.create_table(
        "unjudged",
        key("id", BIG_KEY),
        *required(sa.Integer, "link_key"),
        *required(sa.Text, "origin"),
        *required(sa.BigInteger, "from_ms", "due_ms"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_unjudged_origin_link_key", "unjudged", ["origin", "link_key"])
    op.create_table(
        "link_states",
        link_reference(primary_key=True),
        *required(sa.BigInteger, "stamp"),
        *optional(sa.BigInteger, "silent_at_ms"),
        *required(sa.Text, "observations_json"),
    )
    op.create_table(
        "link_memories", link_reference(primary_key=True), *required(sa.LargeBinary, "memory")
    )
    op.create_table(
        "alerts",
        key("id", BIG_KEY),
        link_reference(primary_key=False),
        *required(sa.Text, "direction", "kind", "severity", "origin"),
        *required(sa.BigInteger, "raised_at_ms"),
        *optional(sa.BigInteger, "cleared_at_ms"),
        *required(sa.Text, "summary"),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_alerts_link_key", "alerts", ["link_key"])
    op.create_index("ix_alerts_raised_at_ms", "alerts", ["raised_at_ms"])
    is_open = sa.text("cleared_at_ms IS NULL")
    op.create_index(
        "ix_alerts_open",
        "alerts",
        ["link_key", "direction", "kind"],
        unique=True,
        sqlite_where=is_open,
        postgresql_where=is_open,
    )
