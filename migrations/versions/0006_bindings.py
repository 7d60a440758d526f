"""The carrier that each polled link end is bound to."""

import sqlalchemy as sa
from alembic import op

revision = "0006"
down_revision = "0005"


def upgrade() -> None:
    op.create_table(
        "bindings",
        sa.Column("link_key", sa.Integer, sa.ForeignKey("links.link_key"), primary_key=True),
        sa.Column("link_end", sa.Text, primary_key=True),
        sa.Column("bound_json", sa.Text, nullable=False),
    )
