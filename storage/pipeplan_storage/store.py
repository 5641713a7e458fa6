"""Runs in and out of the database."""

import hashlib
import threading
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from datetime import UTC

from pydantic import TypeAdapter
from sqlalchemy.exc import NoResultFound
from sqlmodel import Session, col, select

from pipeplan import Event, Fault, InputError, Provenance, Result, RunSummary, Store
from pipeplan_storage import liveness
from pipeplan_storage.compression import compress
from pipeplan_storage.database import connect, explained, shown
from pipeplan_storage.tables import Content, Run, RunEvent, RunInput


class SqlStore(Store):
    """Each call is one transaction."""

    def __init__(self, location: str, create: bool) -> None:
        self._engine = connect(location, create)
        self.location, self._closed = shown(self._engine.url), threading.Event()
        self._running: set[int] = set()
        self._pulse = threading.Thread(target=self._beat, daemon=True)

    def _beat(self) -> None:
        while not self._closed.wait(liveness.BEAT_S):
            with suppress(InputError), self._session(writes=True) as session:
                for run in list(self._running):
                    self._run(session, run).alive = liveness.now()

    def holds(self, data: bytes) -> bool:
        with self._session() as session:
            query = select(RunInput.run).where(RunInput.sha256 == hashlib.sha256(data).hexdigest())
            may_be_store = data.startswith(b"SQLite format 3") and data[68:72] != b"GPKG"
            return may_be_store or session.exec(query.limit(1)).first() is not None

    def close(self) -> None:
        self._closed.set()
        self._engine.dispose()

    def begin(self, provenance: Provenance) -> int:
        with self._session(writes=True) as session:
            now = liveness.now()
            about = provenance.model_dump(exclude={"inputs"})
            run = Run(
                **about,
                started=now,
                alive=now,
                process=liveness.this_process(),
                status="running",
                warnings=[],
            )
            session.add(run)
            session.flush()
            assert run.id is not None
            for name, data in provenance.inputs.items():
                session.add(RunInput(run=run.id, name=name, sha256=_keep(session, data)))
            number = run.id
        self._running.add(number)
        if self._pulse.ident is None:
            self._pulse.start()
        return number

    def finish(self, run: int, result: Result | None, events: Sequence[Event]) -> None:
        self._running.discard(run)
        with self._session(writes=True) as session:
            row = self._run(session, run)
            if result is None:
                row.status = "failed"
                row.warnings = [event.message for event in events if event.type == "warning"]
            else:
                headline = {"status", "currency", "cost", "lower_bound", "seconds", "warnings"}
                row.sqlmodel_update(result.model_dump(mode="json", include=headline))
                row.result = _keep(session, result.model_dump_json().encode())
            session.add_all(
                RunEvent(run=run, place=place, event=event.model_dump(mode="json"))
                for place, event in enumerate(events)
            )

    def runs(self) -> list[RunSummary]:
        with self._session() as session:
            return [_summary(row) for row in session.exec(select(Run).order_by(col(Run.id)))]

    def result(self, run: int) -> Result:
        with self._session() as session:
            row = self._run(session, run)
            if row.result is None:
                why = {"failed": "it failed", "dead": "its process died"}.get(
                    _status(row), "it has not finished"
                )
                remedy = " ".join([*row.warnings[-1:], "Run the study again."])
                raise InputError(Fault(f"run {run} has no result: {why}", remedy, self.location))
            return Result.model_validate_json(_content(session, row.result))

    def provenance(self, run: int) -> Provenance:
        with self._session() as session:
            about = self._run(session, run).model_dump(include=set(Provenance.model_fields))
            inputs = session.exec(select(RunInput).where(RunInput.run == run))
            return Provenance(**about, inputs={i.name: _content(session, i.sha256) for i in inputs})

    def events(self, run: int) -> list[Event]:
        with self._session() as session:
            self._run(session, run)
            query = select(RunEvent).where(RunEvent.run == run).order_by(col(RunEvent.place))
            return TypeAdapter(list[Event]).validate_python([e.event for e in session.exec(query)])

    @contextmanager
    def _session(self, writes: bool = False) -> Iterator[Session]:
        engine = self._engine.execution_options(writes=writes)
        with explained(self._engine.url), Session(engine) as session, session.begin():
            yield session

    def _run(self, session: Session, run: int) -> Run:
        row = session.get(Run, run) if isinstance(run, int) and 0 < run < 2**31 else None
        if row is None:
            remedy = "`pipeplan runs` lists them."
            raise InputError(Fault(f"there is no run {run!r}", remedy, self.location))
        return row


def _summary(row: Run) -> RunSummary:
    own = {"run": row.id, "status": _status(row), "started": row.started.replace(tzinfo=UTC)}
    return RunSummary.model_validate(row.model_dump() | own)


def _status(row: Run) -> str:
    is_dead = row.status == "running" and liveness.is_dead(row.process, row.alive)
    return "dead" if is_dead else row.status


def _keep(session: Session, data: bytes) -> str:
    digest = hashlib.sha256(data).hexdigest()
    if session.exec(select(Content.sha256).where(Content.sha256 == digest)).first() is None:
        session.add(Content(sha256=digest, compressed=compress(data)))
        session.flush()
    return digest


def _content(session: Session, digest: str) -> bytes:
    try:
        return zlib.decompress(session.get_one(Content, digest).compressed)
    except (zlib.error, NoResultFound):
        raise InputError(Fault("the project is damaged", "Restore it from a backup.")) from None
