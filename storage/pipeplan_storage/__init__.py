"""The project store: SQLModel tables on SQLite or PostgreSQL, with Alembic migrations."""

from pipeplan_storage.store import SqlStore

__all__ = ["SqlStore"]
