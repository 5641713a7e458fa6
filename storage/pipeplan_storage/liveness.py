"""Tells a run that is still going from one whose process died."""

import socket
from datetime import UTC, datetime, timedelta

import psutil

BEAT_S = 30
_SILENCE = timedelta(minutes=10)  # well past any difference between two computers' clocks


def now() -> datetime:
    return datetime.now(UTC).replace(tzinfo=None)


def this_process() -> str:
    me = psutil.Process()
    return f"{me.pid} {me.create_time():.0f} {socket.gethostname()}"


def is_dead(process: str, alive: datetime) -> bool:
    pid, started, host = process.split(" ", 2)
    if host != socket.gethostname():
        return now() - alive > _SILENCE
    try:
        found = psutil.Process(int(pid))
        return (
            abs(found.create_time() - float(started)) > 5 or found.status() == psutil.STATUS_ZOMBIE
        )
    except psutil.Error:
        return True
