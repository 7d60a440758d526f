"""The leases of running processes, and the seals that retention leaves."""

import sqlalchemy as sa
from alembic import op

revision = "0005"
down_revision = "0004"


def upgrade() -> None:
    op.create_table(
        "leases",
        sa.Column("token", sa.Text, primary_key=True),
        sa.Column("name", sa.Text, nullable=False),
        sa.Column("expires_ms", sa.BigInteger, nullable=False),
        sa.Column("holder_json", sa.Text, nullable=False),
    )
    op.create_table(
        "seals",
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key"), primary_key=True),
        sa.Column("day", sa.Integer, nullable=False),
        sa.Column("memory", sa.LargeBinary, nullable=False),
    )
