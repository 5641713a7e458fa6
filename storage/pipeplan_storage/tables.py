"""The store's tables. A change here needs a migration."""

from datetime import datetime
from typing import Any

from sqlalchemy import JSON, DateTime, LargeBinary
from sqlmodel import Field, SQLModel


class Run(SQLModel, table=True):
    __tablename__ = "run"

    id: int | None = Field(default=None, primary_key=True)
    kind: str
    title: str
    study: str
    started: datetime = Field(sa_type=DateTime)  # UTC
    status: str
    currency: str | None = None
    cost: float | None = None
    lower_bound: float | None = None
    seconds: float | None = None
    warnings: list[str] = Field(sa_type=JSON)
    settings: dict[str, Any] = Field(sa_type=JSON)
    versions: dict[str, str] = Field(sa_type=JSON)
    overrides: dict[str, Any] = Field(sa_type=JSON)
    sweep: str | None = None
    process: str  # its host, number and start
    alive: datetime = Field(sa_type=DateTime)  # when that was last heard from, in UTC
    result: str | None = Field(default=None, foreign_key="content.sha256")


class Content(SQLModel, table=True):
    """An input file or a result, kept once however many runs share it."""

    __tablename__ = "content"

    sha256: str = Field(primary_key=True)
    compressed: bytes = Field(sa_type=LargeBinary)  # zlib


class RunInput(SQLModel, table=True):
    __tablename__ = "run_input"

    run: int = Field(foreign_key="run.id", primary_key=True)
    name: str = Field(primary_key=True)
    sha256: str = Field(foreign_key="content.sha256")


class RunEvent(SQLModel, table=True):
    __tablename__ = "run_event"

    run: int = Field(foreign_key="run.id", primary_key=True)
    place: int = Field(primary_key=True)
    event: dict[str, Any] = Field(sa_type=JSON)
