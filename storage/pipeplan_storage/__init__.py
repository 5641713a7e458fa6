"""The project store: SQLModel tables on SQLite, with Alembic migrations."""

from pipeplan_storage.store import SqlStore

__all__ = ["SqlStore"]
