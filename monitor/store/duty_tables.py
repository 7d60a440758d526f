"""The tables of the people on duty: what they have seen, silenced and changed, and are owed."""

import sqlalchemy as sa

from monitor.store.tables import alerts, links, metadata

_BIG_KEY = sa.BigInteger().with_variant(sa.Integer, "sqlite")

acknowledgements = sa.Table(
    "acknowledgements",
    metadata,
    sa.Column("alert_id", sa.ForeignKey(alerts.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("time_ms", sa.BigInteger, nullable=False),
    sa.Column("person", sa.Text),
    sa.Column("note", sa.Text),
)

silences = sa.Table(
    "silences",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("link_key", sa.ForeignKey(links.c.link_key)),  # null: every link
    sa.Column("kind", sa.Text),  # null: every kind
    sa.Column("from_ms", sa.BigInteger, nullable=False),
    sa.Column("until_ms", sa.BigInteger, nullable=False, index=True),
    sa.Column("note", sa.Text),
    sqlite_autoincrement=True,
)

# A window with neither a link nor a region covers every link.
maintenance_windows = sa.Table(
    "maintenance_windows",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("link_key", sa.ForeignKey(links.c.link_key)),
    sa.Column("region", sa.Text),
    sa.Column("from_ms", sa.BigInteger, nullable=False),
    sa.Column("to_ms", sa.BigInteger, nullable=False),
    sa.Column("note", sa.Text),
    sqlite_autoincrement=True,
)

changes = sa.Table(
    "changes",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("time_ms", sa.BigInteger, nullable=False),
    sa.Column("source", sa.Text, nullable=False),
    sa.Column("client", sa.Text),
    sa.Column("action", sa.Text, nullable=False),
    sqlite_autoincrement=True,
)

# A live alert, from its raising until its clearing has been routed.
notices = sa.Table(
    "notices",
    metadata,
    sa.Column("alert_id", sa.ForeignKey(alerts.c.id, ondelete="CASCADE"), primary_key=True),
    sa.Column("noted_ms", sa.BigInteger, nullable=False),
    sa.Column("cleared", sa.Boolean, nullable=False),
    sa.Column("routes_json", sa.Text),  # those told of the raising; null until it is routed
)

# News that waits to be gathered into a route's next message.
outbox_items = sa.Table(
    "outbox_items",
    metadata,
    sa.Column("id", _BIG_KEY, primary_key=True),
    sa.Column("route", sa.Text, nullable=False, index=True),
    sa.Column("queued_ms", sa.BigInteger, nullable=False),
    sa.Column("is_fade", sa.Boolean, nullable=False),
    sa.Column("item_json", sa.Text, nullable=False),
    sqlite_autoincrement=True,
)

# A route has one message under way at most, which keeps its news in order.
outbox_messages = sa.Table(
    "outbox_messages",
    metadata,
    sa.Column("route", sa.Text, primary_key=True),
    sa.Column("id", sa.Text, nullable=False),
    sa.Column("queued_ms", sa.BigInteger, nullable=False),
    sa.Column("item_count", sa.Integer, nullable=False),
    sa.Column("message_json", sa.Text, nullable=False),
    sa.Column("attempts", sa.Integer, nullable=False),
    sa.Column("tried_ms", sa.BigInteger, nullable=False),
    sa.Column("next_try_ms", sa.BigInteger, nullable=False),
    sa.Column("problem", sa.Text),
)
