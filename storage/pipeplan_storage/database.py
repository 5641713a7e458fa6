"""Opens the database, and brings its tables up to this release."""

from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, text
from sqlalchemy.exc import DBAPIError

from pipeplan import Fault, InputError

# Oldest first. Knowing them here spares every command the import of Alembic.
REVISIONS = ("pipeplan_1",)
_WAIT_S = 60  # for another process's write


def connect(location: str, create: bool) -> Engine:
    path = Path(location)
    if "://" in location:
        raise InputError(Fault("a project must be a file", "Give a path, such as pipeplan.db."))
    if path.is_dir():
        path /= "pipeplan.db"
    if not (create or path.exists()):
        remedy = "Run a study first, or name your project with --project."
        raise InputError(Fault("there is no project here", remedy, str(path)))
    engine = create_engine(
        URL.create("sqlite", database=str(path)), connect_args={"timeout": _WAIT_S}
    )
    event.listen(engine, "connect", _configure)
    event.listen(engine, "begin", _begin)
    try:
        with explained(location):
            path.parent.mkdir(parents=True, exist_ok=True)
            with engine.connect() as connection:
                current = _is_current(connection, location)
            if not current:
                with engine.execution_options(writes=True).begin() as connection:
                    _upgrade(connection)
    except InputError:
        engine.dispose()
        raise
    return engine


@contextmanager
def explained(location: str) -> Iterator[None]:
    """Turn the database's errors into ones that a planner can act on."""
    try:
        yield
    except (DBAPIError, OSError) as error:
        reason = str(getattr(error, "orig", None) or getattr(error, "strerror", error))
        if "not a database" in reason:
            raise _not_a_project(location) from None
        remedy = "Check that you may write there and that the disk has room, or use --project."
        raise InputError(
            Fault(f"the project cannot be used ({reason})", remedy, location)
        ) from None


def _not_a_project(location: str) -> InputError:
    return InputError(Fault("this is not a pipeplan project", "Name another file.", location))


def _configure(connection: Any, record: Any) -> None:
    connection.isolation_level = None  # or the driver leaves table changes outside transactions
    connection.execute("PRAGMA foreign_keys = ON")


def _begin(connection: Connection) -> None:
    # A writer takes its lock at once: one that read first could not wait for it.
    writes = connection.get_execution_options().get("writes")
    connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")


def _is_current(connection: Connection, location: str) -> bool:
    tables = inspect(connection).get_table_names()
    if not tables:
        return False
    revision = ""
    if "alembic_version" in tables:
        revision = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
    if not revision.startswith("pipeplan_"):
        raise _not_a_project(location)
    if revision not in REVISIONS:
        raise InputError(
            Fault("a newer pipeplan wrote this project", "Upgrade pipeplan.", location)
        )
    return revision == REVISIONS[-1]


def _upgrade(connection: Connection) -> None:
    from alembic import command
    from alembic.config import Config

    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", "pipeplan_storage:migrations")
    command.upgrade(config, "head")
