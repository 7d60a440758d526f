"""People's changes to references, and the results of acceptance."""

import sqlalchemy as sa
from alembic import op

revision = "0003"
down_revision = "0002"


def upgrade() -> None:
    op.create_table(
        "reference_changes",
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key"), primary_key=True),
        sa.Column("direction", sa.Text, primary_key=True),
        sa.Column("from_ms", sa.BigInteger, primary_key=True),
        sa.Column("source", sa.Text, nullable=False),
        sa.Column("rsl_dbm", sa.Double),
        sa.Column("loss_db", sa.Double),
    )
    op.create_table(
        "acceptances",
        sa.Column("id", sa.BigInteger().with_variant(sa.Integer, "sqlite"), primary_key=True),
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key"), nullable=False),
        sa.Column("accepted_at_ms", sa.BigInteger, nullable=False),
        sa.Column("verdict", sa.Text, nullable=False),
        sa.Column("result_json", sa.Text, nullable=False),
    )
    op.create_index("ix_acceptances_link_key", "acceptances", ["link_key"])
