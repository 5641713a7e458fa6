"""Opens the database, and brings its tables up to this release."""

import sqlite3
from collections.abc import Iterator
from contextlib import closing, contextmanager
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from sqlalchemy import URL, Connection, Engine, create_engine, event, inspect, make_url, text
from sqlalchemy.exc import ArgumentError, DBAPIError

from pipeplan import Fault, InputError
from pipeplan.wording import some

# Oldest first. Knowing them here spares every command the import of Alembic.
REVISIONS = ("pipeplan_1",)
MIGRATIONS = "pipeplan_storage:migrations"
_WAIT_S = 60  # for another process's write
_LOCK = 0x70697065  # any number that other programs on a PostgreSQL server are unlikely to use
# Those of the store's schema, or else of the one that it would be made in. An extension's are not
# the user's. PostGIS's are known by name too, since a restored dump may have them as plain ones.
_POSTGRES_TABLES = """
SELECT relname FROM pg_class
WHERE relkind IN ('r', 'p')
AND relnamespace = coalesce(
    (SELECT relnamespace FROM pg_class WHERE oid = to_regclass('alembic_version')),
    (SELECT oid FROM pg_namespace WHERE nspname = current_schema()))
AND oid NOT IN (SELECT objid FROM pg_depend WHERE classid = 'pg_class'::regclass AND deptype = 'e')
AND relname NOT IN ('spatial_ref_sys', 'geometry_columns', 'geography_columns')
ORDER BY relname
"""
_ASK = "Ask the database's administrator"
_ELSEWHERE = f"{_ASK} for an empty database, or a schema: CREATE SCHEMA AUTHORIZATION your_user."
_REMEDIES = {  # by SQLSTATE, since a server may speak any language
    **dict.fromkeys(
        ("42501", "3F000"),
        f"{_ASK} for the right to make tables (GRANT USAGE, CREATE ON SCHEMA public TO your_user), "
        "or, if the project is there already, to read and write its tables and their sequence.",
    ),
    "25006": f"{_ASK} for a server and a user that may write.",
    "42P07": _ELSEWHERE,
}


def shown(url: URL) -> str:
    """The location, with no password."""
    if url.drivername == "sqlite":
        return url.database or ""
    return url.set(drivername="postgresql", query={}).render_as_string(hide_password=True)


def connect(location: str, create: bool) -> Engine:
    engine = _postgres(location) if "://" in location else _sqlite(Path(location), create)
    event.listen(engine, "begin", _begin)
    try:
        with explained(engine.url):
            with engine.connect() as connection:
                revision = _revision(connection)
            if revision != REVISIONS[-1]:
                with engine.execution_options(writes=True).begin() as connection:
                    _upgrade(connection)
    except InputError:
        engine.dispose()
        raise
    return engine


def _sqlite(path: Path, create: bool) -> Engine:
    with explained(URL.create("sqlite", database=str(path))):
        path = path / "pipeplan.db" if path.is_dir() else path
        if not (create or path.exists()):
            remedy = "Run a study first, or name your project with --project."
            raise InputError(Fault("there is no project here", remedy, str(path)))
        path.parent.mkdir(parents=True, exist_ok=True)
        # SQLite would take a file of one byte for an empty database, and write over it.
        if path.exists() and 0 < path.stat().st_size < 512:
            raise _not_a_project(str(path))
    engine = create_engine(
        URL.create("sqlite", database=str(path)), connect_args={"timeout": _WAIT_S}
    )
    event.listen(engine, "connect", _configure)
    return engine


def _postgres(location: str) -> Engine:
    remedy = (
        "Give a path, or postgresql://user:password@host/database, with any @ in the password as "
        "%40."
    )
    try:
        url = make_url(location)
    except (ArgumentError, ValueError):
        url = URL.create("unknown")
    # An @ left in the host would be the end of a password, and appear in messages.
    if not url.drivername.startswith("postgres") or location.partition("?")[0].count("@") > 1:
        raise InputError(Fault("this URL cannot be used", remedy, "--project"))
    if not find_spec("psycopg"):
        remedy = 'Install the postgres extra: pip install ".[postgres]" in pipeplan\'s folder.'
        raise InputError(Fault("this needs psycopg", remedy, "--project"))
    patience = {} if "connect_timeout" in url.query else {"connect_timeout": 10}
    return create_engine(
        url.set(drivername="postgresql+psycopg"),
        connect_args={**patience, "client_encoding": "utf8"},  # or SQL_ASCII's text comes as bytes
        pool_pre_ping=True,  # a connection may have been dropped during a long run
    )


@contextmanager
def explained(url: URL) -> Iterator[None]:
    """Turn the database's errors into ones that a planner can act on."""
    try:
        yield
    except (DBAPIError, OSError) as error:
        reason = str(getattr(error, "orig", None) or getattr(error, "strerror", error)).partition(
            "\n"
        )[0]
        if "not a database" in reason:
            raise _not_a_project(shown(url)) from None
        remedy = "Check that you may write there and that the disk has room, or use --project."
        if url.drivername != "sqlite":
            remedy = "Check the server, the database's name, and the user and password."
            remedy = _REMEDIES.get(getattr(getattr(error, "orig", None), "sqlstate", ""), remedy)
        raise InputError(
            Fault(f"the project cannot be used ({reason})", remedy, shown(url))
        ) from None


def _not_a_project(location: str) -> InputError:
    return InputError(Fault("this is not a pipeplan project", "Name another file.", location))


def _configure(connection: Any, record: Any) -> None:
    connection.isolation_level = None  # or the driver leaves table changes outside transactions
    connection.execute("PRAGMA foreign_keys = ON")


def _begin(connection: Connection) -> None:
    # Writers take turns, and take the lock at once: one that read first could not wait for it.
    writes = connection.get_execution_options().get("writes")
    if connection.dialect.name == "sqlite":
        connection.exec_driver_sql("BEGIN IMMEDIATE" if writes else "BEGIN")
    elif writes:
        connection.exec_driver_sql(f"SELECT pg_advisory_xact_lock({_LOCK})")


def _tables(connection: Connection) -> list[str]:
    if connection.dialect.name == "sqlite":
        return inspect(connection).get_table_names()
    return list(connection.scalars(text(_POSTGRES_TABLES)))


def _revision(connection: Connection) -> str | None:
    """None for an empty database."""
    tables, location = _tables(connection), shown(connection.engine.url)
    if not tables:
        return None
    revision = ""
    if "alembic_version" in tables:
        revision = str(connection.scalar(text("SELECT version_num FROM alembic_version")))
    if not revision.startswith("pipeplan_"):
        if connection.dialect.name == "sqlite":
            raise _not_a_project(location)
        cause = f"this is not a pipeplan project, and has other tables ({some(tables)})"
        remedy = "Name an empty database." if revision else _ELSEWHERE
        raise InputError(Fault(cause, remedy, location))
    if revision not in REVISIONS:
        raise InputError(
            Fault("a newer pipeplan wrote this project", "Upgrade pipeplan.", location)
        )
    return revision


def _upgrade(connection: Connection) -> None:
    """In one transaction, so that a migration cut short leaves the store as it was."""
    from alembic import command
    from alembic.config import Config

    if (revision := _revision(connection)) not in (None, REVISIONS[-1]):
        _back_up(connection, str(revision))
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", MIGRATIONS)
    command.upgrade(config, "head")


def _back_up(connection: Connection, revision: str) -> None:
    if connection.dialect.name == "sqlite":
        path = shown(connection.engine.url)
        draft = Path(f"{path}.part")
        draft.unlink(missing_ok=True)
        # Copying the file would not do: closing it here would drop this process's lock on it.
        with closing(sqlite3.connect(path)) as source, closing(sqlite3.connect(draft)) as copy:
            source.backup(copy)
        draft.replace(f"{path}.{revision}.bak")
        return
    quote, schema = connection.dialect.identifier_preparer.quote, f"{revision}_backup"
    connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
    for table in map(quote, _tables(connection)):
        connection.exec_driver_sql(f"CREATE TABLE {schema}.{table} AS TABLE {table}")
