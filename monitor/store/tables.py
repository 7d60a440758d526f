"""The schema. Every change to it needs a migration.

The history tables have the link in their key and no foreign keys, so that PostgreSQL can
partition them by link. Nothing relies on `ON CONFLICT DO UPDATE`, which foreign tables lack.
"""

import sqlalchemy as sa

from monitor.model.series import NUMBER_COLUMNS, TEXT_COLUMNS

metadata = sa.MetaData()

# SQLite numbers rows by itself only for a key whose type is INTEGER.
_BIG_KEY = sa.BigInteger().with_variant(sa.Integer, "sqlite")

# One row. Its version rises with every change to the links, which tells other processes of it.
inventory = sa.Table("inventory", metadata, sa.Column("version", sa.BigInteger, nullable=False))

links = sa.Table(
    "links",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("id", sa.Text, nullable=False, unique=True),
    sa.Column("retired", sa.Boolean, nullable=False),
    sa.Column("version", sa.BigInteger, nullable=False, index=True),
)

revisions = sa.Table(
    "revisions",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("valid_from_ms", sa.BigInteger, primary_key=True),
    sa.Column("recorded_ms", sa.BigInteger, nullable=False),
    sa.Column("design_json", sa.Text, nullable=False),
    sa.Column("prediction_json", sa.Text, nullable=False),
)

reference_changes = sa.Table(
    "reference_changes",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("direction", sa.Text, primary_key=True),
    sa.Column("from_ms", sa.BigInteger, primary_key=True),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("rsl_dbm", sa.Double),  # null: a new reference is learnt
    sa.Column("loss_db", sa.Double),
)

acceptances = sa.Table(
    "acceptances",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), nullable=False, index=True),
    sa.Column("accepted_at_ms", sa.BigInteger, nullable=False),
    sa.Column("verdict", sa.Text, nullable=False),
    sa.Column("result_json", sa.Text, nullable=False),
)

mode_tables = sa.Table(
    "mode_tables",
    metadata,
    sa.Column("name", sa.Text, primary_key=True),
    sa.Column("table_json", sa.Text, nullable=False),
)

# Time leads the key, so that a batch of new rows lands on a few pages at the end of the table.
recent_rows = sa.Table(
    "recent_rows",
    metadata,
    sa.Column("time_ms", sa.BigInteger, primary_key=True),
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("stream", sa.SmallInteger, primary_key=True),
    sa.Column("state", sa.SmallInteger, nullable=False),
    *(sa.Column(name, sa.Double) for name in NUMBER_COLUMNS),
    *(sa.Column(name, sa.Text) for name in TEXT_COLUMNS),
    sqlite_with_rowid=False,
)

last_readings = sa.Table(
    "last_readings",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("stream", sa.SmallInteger, primary_key=True),
    sa.Column("time_ms", sa.BigInteger, nullable=False),
    sa.Column("state", sa.SmallInteger, nullable=False),
    *(sa.Column(name, sa.Double) for name in ("rsl_dbm", "tsl_dbm", "snr_db", "earlier_tsl_dbm")),
    sa.Column("modulation", sa.Text),
    sa.Column("earlier_ms", sa.BigInteger),
    sa.Column("arrived_ms", sa.BigInteger),
    sqlite_with_rowid=False,
)

day_chunks = sa.Table(
    "day_chunks",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("day", sa.Integer, primary_key=True),
    sa.Column("stream", sa.SmallInteger, primary_key=True),
    sa.Column("first_ms", sa.BigInteger, nullable=False),
    sa.Column("last_ms", sa.BigInteger, nullable=False),
    sa.Column("row_count", sa.Integer, nullable=False),
    sa.Column("data", sa.LargeBinary, nullable=False),
)

# Days whose summary is missing or out of date.
stale_days = sa.Table(
    "stale_days",
    metadata,
    sa.Column("link_key", sa.Integer, primary_key=True),
    sa.Column("day", sa.Integer, primary_key=True),
    sqlite_with_rowid=False,
)

# Work for the comparison, written in the same transaction as the rows that cause it.
unjudged = sa.Table(
    "unjudged",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("link_key", sa.Integer, nullable=False),
    sa.Column("origin", sa.Text, nullable=False),
    sa.Column("from_ms", sa.BigInteger, nullable=False),
    sa.Column("due_ms", sa.BigInteger, nullable=False),
    sa.Index("ix_unjudged_origin_link_key", "origin", "link_key"),
    sqlite_autoincrement=True,
)

# Apart from the large memories, so that reading every link's state touches few pages.
link_states = sa.Table(
    "link_states",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("stamp", sa.BigInteger, nullable=False),  # changes with every write
    sa.Column("silent_at_ms", sa.BigInteger),
    sa.Column("observations_json", sa.Text, nullable=False),
)

link_memories = sa.Table(
    "link_memories",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("memory", sa.LargeBinary, nullable=False),
)

_IS_OPEN = sa.text("cleared_at_ms IS NULL")
alerts = sa.Table(
    "alerts",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), nullable=False, index=True),
    sa.Column("direction", sa.Text, nullable=False),
    sa.Column("kind", sa.Text, nullable=False),
    sa.Column("severity", sa.Text, nullable=False),
    sa.Column("origin", sa.Text, nullable=False),
    sa.Column("raised_at_ms", sa.BigInteger, nullable=False, index=True),
    sa.Column("cleared_at_ms", sa.BigInteger),
    sa.Column("summary", sa.Text, nullable=False),
    # However many processes judge, an alert cannot be open twice.
    sa.Index(
        "ix_alerts_open",
        "link_key",
        "direction",
        "kind",
        unique=True,
        sqlite_where=_IS_OPEN,
        postgresql_where=_IS_OPEN,
    ),
    sqlite_autoincrement=True,
)
