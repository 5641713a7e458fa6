"""Runs, with their inputs, events and results."""

import sqlalchemy as sa
from alembic import op

revision = "pipeplan_1"
down_revision = None


def upgrade() -> None:
    op.create_table(
        "content",
        sa.Column("sha256", sa.String, primary_key=True),
        sa.Column("compressed", sa.LargeBinary, nullable=False),
    )
    op.create_table(
        "run",
        sa.Column("id", sa.Integer, primary_key=True),
        sa.Column("kind", sa.String, nullable=False),
        sa.Column("title", sa.String, nullable=False),
        sa.Column("study", sa.String, nullable=False),
        sa.Column("started", sa.DateTime, nullable=False),
        sa.Column("status", sa.String, nullable=False),
        sa.Column("currency", sa.String),
        sa.Column("cost", sa.Float),
        sa.Column("lower_bound", sa.Float),
        sa.Column("seconds", sa.Float),
        sa.Column("warnings", sa.JSON, nullable=False),
        sa.Column("settings", sa.JSON, nullable=False),
        sa.Column("versions", sa.JSON, nullable=False),
        sa.Column("overrides", sa.JSON, nullable=False),
        sa.Column("sweep", sa.String),
        sa.Column("process", sa.String, nullable=False),
        sa.Column("alive", sa.DateTime, nullable=False),
        sa.Column("result", sa.String, sa.ForeignKey("content.sha256")),
    )
    op.create_table(
        "run_input",
        sa.Column("run", sa.Integer, sa.ForeignKey("run.id"), primary_key=True),
        sa.Column("name", sa.String, primary_key=True),
        sa.Column("sha256", sa.String, sa.ForeignKey("content.sha256"), nullable=False),
    )
    op.create_table(
        "run_event",
        sa.Column("run", sa.Integer, sa.ForeignKey("run.id"), primary_key=True),
        sa.Column("place", sa.Integer, primary_key=True),
        sa.Column("event", sa.JSON, nullable=False),
    )
