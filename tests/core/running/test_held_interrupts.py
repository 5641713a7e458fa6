import signal
from concurrent.futures import Future, ThreadPoolExecutor

import pytest

from pipeplan._running.task import Task
from pipeplan._running.task_pool import TaskPool


def test_ctrl_c_while_a_future_is_being_locked_leaves_it_free():
    future = Future()
    lock = future._condition
    acquire = lock.acquire

    def acquire_and_be_interrupted():
        lock.acquire = acquire
        acquire()
        signal.raise_signal(signal.SIGINT)

    lock.acquire = acquire_and_be_interrupted
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    try:
        with pytest.raises(KeyboardInterrupt):
            next(TaskPool(lambda task: future, lambda: 1).run([Task(study="study.toml")], None))
        assert signal.getsignal(signal.SIGINT) is signal.default_int_handler
    finally:
        signal.signal(signal.SIGINT, before)
    with ThreadPoolExecutor(1) as other_thread:
        assert other_thread.submit(acquire, False).result()
