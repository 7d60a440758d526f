"""The tables of the fade statistics. They follow the rules of tables.py."""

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
    sa.Column("rsl_min_dbm", sa.Double),
    sa.Column("rsl_max_dbm", sa.Double),
    sa.Column("clear_sky_rsl_dbm", sa.Double),
    sa.Column("clear_sky_loss_db", sa.Double),
    sa.Column("deepest_fade_db", sa.Double),
    sa.Column("histogram", sa.LargeBinary, nullable=False),
)
