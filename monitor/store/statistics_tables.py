"""The tables of the fade statistics. They follow the rules of tables.py, and outlive raw rows."""

import sqlalchemy as sa

from monitor.store.tables import metadata

day_summaries = sa.Table(
    "day_summaries",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("date", sa.Date, primary_key=True),
    sa.Column("direction", sa.Text, primary_key=True),
    sa.Column("samples", sa.Integer, nullable=False),
    sa.Column("samples_without_tsl", sa.Integer, nullable=False),
    sa.Column("interval_records", sa.Integer, nullable=False),
    sa.Column("level_ms", sa.Integer, nullable=False),
    sa.Column("no_signal_ms", sa.Integer, nullable=False),
    sa.Column("first_ms", sa.BigInteger),
    sa.Column("last_ms", sa.BigInteger),
    sa.Column("rsl_min_dbm", sa.Double),
    sa.Column("rsl_max_dbm", sa.Double),
    sa.Column("clear_sky_rsl_dbm", sa.Double),
    sa.Column("clear_sky_loss_db", sa.Double),
    sa.Column("deepest_fade_db", sa.Double),
    sa.Column("carried_mbit", sa.BigInteger, nullable=False),
    sa.Column("modulation_ms_json", sa.Text),
    sa.Column("histogram", sa.LargeBinary, nullable=False),
    sqlite_with_rowid=False,
)

fade_events = sa.Table(
    "fade_events",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("start_ms", sa.BigInteger, primary_key=True, index=True),
    sa.Column("direction", sa.Text, primary_key=True),
    sa.Column("length_ms", sa.Integer, nullable=False),
    sa.Column("no_signal_ms", sa.Integer, nullable=False),
    sa.Column("gap_ms", sa.Integer, nullable=False),
    sa.Column("depth_db", sa.Double),
    sa.Column("rsl_min_dbm", sa.Double),
    sa.Column("opposite_depth_db", sa.Double),
    sa.Column("shape", sa.Text, nullable=False),
    sa.Column("end_seen", sa.Boolean, nullable=False),
    sqlite_with_rowid=False,
)
