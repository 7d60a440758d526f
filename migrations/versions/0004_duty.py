"""Acknowledgements, silences, maintenance, the log of changes, and the outbox."""

import sqlalchemy as sa
from alembic import op

revision = "0004"
down_revision = "0003"

_BIG_KEY = sa.BigInteger().with_variant(sa.Integer, "sqlite")


def _alert_id() -> sa.Column[int]:
    alert = sa.ForeignKey("alerts.id", ondelete="CASCADE")
    return sa.Column("alert_id", _BIG_KEY, alert, primary_key=True, autoincrement=False)


def upgrade() -> None:
    op.create_table(
        "acknowledgements",
        _alert_id(),
        sa.Column("time_ms", sa.BigInteger, nullable=False),
        sa.Column("person", sa.Text),
        sa.Column("note", sa.Text),
    )
    op.create_table(
        "silences",
        sa.Column("id", _BIG_KEY, primary_key=True),
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key")),
        sa.Column("kind", sa.Text),
        sa.Column("from_ms", sa.BigInteger, nullable=False),
        sa.Column("until_ms", sa.BigInteger, nullable=False),
        sa.Column("note", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_silences_until_ms", "silences", ["until_ms"])
    op.create_table(
        "maintenance_windows",
        sa.Column("id", _BIG_KEY, primary_key=True),
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key")),
        sa.Column("region", sa.Text),
        sa.Column("from_ms", sa.BigInteger, nullable=False),
        sa.Column("to_ms", sa.BigInteger, nullable=False),
        sa.Column("note", sa.Text),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "changes",
        sa.Column("id", _BIG_KEY, primary_key=True),
        sa.Column("time_ms", sa.BigInteger, nullable=False),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("client", sa.Text),
        sa.Column("action", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_table(
        "notices",
        _alert_id(),
        sa.Column("noted_ms", sa.BigInteger, nullable=False),
        sa.Column("cleared", sa.Boolean, nullable=False),
        sa.Column("routes_json", sa.Text),
    )
    op.create_table(
        "outbox_items",
        sa.Column("id", _BIG_KEY, primary_key=True),
        sa.Column("route", sa.Text, nullable=False),
        sa.Column("queued_ms", sa.BigInteger, nullable=False),
        sa.Column("is_fade", sa.Boolean, nullable=False),
        sa.Column("item_json", sa.Text, nullable=False),
        sqlite_autoincrement=True,
    )
    op.create_index("ix_outbox_items_route", "outbox_items", ["route"])
    op.create_table(
        "outbox_messages",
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
