"""Daily summaries and fade events."""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0002"
down_revision = "0001"


def key(name: str, kind: Any) -> sa.Column[Any]:
    return sa.Column(name, kind, primary_key=True)


def required(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind, nullable=False) for name in names]


def optional(kind: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, kind) for name in names]


def upgrade() -> None:
    op.create_table(
        "day_summaries",
        key("link_key", sa.Integer),
        key("date", sa.Date),
        key("direction", sa.Text),
        *required(sa.Integer, "samples", "samples_without_tsl", "interval_records"),
        *required(sa.Integer, "level_ms", "no_signal_ms"),
        *optional(sa.BigInteger, "first_ms", "last_ms"),
        *optional(sa.Double, "rsl_min_dbm", "rsl_max_dbm", "clear_sky_rsl_dbm"),
        *optional(sa.Double, "clear_sky_loss_db", "deepest_fade_db"),
        *required(sa.BigInteger, "carried_mbit"),
        *optional(sa.Text, "modulation_ms_json"),
        *required(sa.LargeBinary, "histogram"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "fade_events",
        key("link_key", sa.Integer),
        key("start_ms", sa.BigInteger),
        key("direction", sa.Text),
        *required(sa.Integer, "length_ms", "no_signal_ms", "gap_ms"),
        *optional(sa.Double, "depth_db", "rsl_min_dbm", "opposite_depth_db"),
        *required(sa.Text, "shape"),
        *required(sa.Boolean, "end_seen"),
        sqlite_with_rowid=False,
    )
    op.create_index("ix_fade_events_start_ms", "fade_events", ["start_ms"])
