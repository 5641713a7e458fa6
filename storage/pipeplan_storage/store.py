"""Runs in and out of the database."""

import hashlib
import zlib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from datetime import UTC, datetime

from pydantic import TypeAdapter
from sqlmodel import Session, col, select

from pipeplan import Event, Fault, InputError, Provenance, Result, RunSummary
from pipeplan_storage.database import connect, explained
from pipeplan_storage.tables import Content, Run, RunEvent, RunInput


class SqlStore:
    """Implements `pipeplan.Store`. Each call is one transaction."""

    def __init__(self, location: str, create: bool) -> None:
        self._location = location
        self._engine = connect(location, create)

    def close(self) -> None:
        self._engine.dispose()

    def begin(self, provenance: Provenance) -> int:
        with self._session(writes=True) as session:
            now = datetime.now(UTC).replace(tzinfo=None)
            about = provenance.model_dump(exclude={"inputs"})
            run = Run(**about, started=now, status="running", warnings=[])
            session.add(run)
            session.flush()
            assert run.id is not None
            for name, data in provenance.inputs.items():
                session.add(RunInput(run=run.id, name=name, sha256=_keep(session, data)))
            return run.id

    def finish(self, run: int, result: Result | None, events: Sequence[Event]) -> None:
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
            return [
                RunSummary.model_validate(
                    row.model_dump() | {"run": row.id, "started": row.started.replace(tzinfo=UTC)}
                )
                for row in session.exec(select(Run).order_by(col(Run.id)))
            ]

    def result(self, run: int) -> Result:
        with self._session() as session:
            row = self._run(session, run)
            if row.result is None:
                why = "it failed" if row.status == "failed" else "it has not finished"
                remedy = " ".join([*row.warnings[-1:], "Run the study again."])
                raise InputError(Fault(f"run {run} has no result: {why}", remedy, self._location))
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
        with explained(self._location), Session(engine) as session, session.begin():
            yield session

    def _run(self, session: Session, run: int) -> Run:
        row = session.get(Run, run) if isinstance(run, int) and 0 < run < 2**31 else None
        if row is None:
            remedy = "`pipeplan runs` lists them."
            raise InputError(Fault(f"there is no run {run!r}", remedy, self._location))
        return row


def _keep(session: Session, data: bytes) -> str:
    digest = hashlib.sha256(data).hexdigest()
    if session.exec(select(Content.sha256).where(Content.sha256 == digest)).first() is None:
        session.add(Content(sha256=digest, compressed=zlib.compress(data, 3)))
        session.flush()
    return digest


def _content(session: Session, digest: str) -> bytes:
    return zlib.decompress(session.get_one(Content, digest).compressed)
