"""The tables of the service itself: its processes, expired rows, and the carriers it reads."""

import sqlalchemy as sa

from monitor.store.tables import links, metadata

leases = sa.Table(
    "leases",
    metadata,
    sa.Column("token", sa.Text, primary_key=True),
    sa.Column("name", sa.Text, nullable=False),
    sa.Column("expires_ms", sa.BigInteger, nullable=False),  # by the database's clock
    sa.Column("holder_json", sa.Text, nullable=False),
)

bindings = sa.Table(
    "bindings",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("link_end", sa.Text, primary_key=True),
    sa.Column("bound_json", sa.Text, nullable=False),
)

# The days before `day` are closed for good. A replay starts from `memory` instead of their rows.
seals = sa.Table(
    "seals",
    metadata,
    sa.Column("link_key", sa.ForeignKey(links.c.link_key), primary_key=True),
    sa.Column("day", sa.Integer, nullable=False),
    sa.Column("memory", sa.LargeBinary, nullable=False),
)
