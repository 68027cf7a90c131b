"""Runs compiled kernels on several threads."""

import os
import threading
from collections import deque
from collections.abc import Callable, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import AbstractContextManager
from functools import cache
from typing import Any, TypeVar, cast

import numba
from threadpoolctl import ThreadpoolController

Function = TypeVar("Function", bound=Callable[..., Any])
Task = TypeVar("Task")
Result = TypeVar("Result")

_this_thread = threading.local()


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it on disk, and let it run beside others."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def available_threads() -> int:
    """One for each core that this process may use, unless NUMBA_NUM_THREADS says otherwise."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_parallel(
    work: Callable[[Task], Result], tasks: Sequence[Task], threads: int | None = None
) -> list[Result]:
    """Share the tasks among this thread and others; by default, one each.

    Work that is itself one of several tasks stays on its thread.
    """
    threads = min(threads or len(tasks), len(tasks))
    if threads < 2 or getattr(_this_thread, "has_task", False):
        return list(map(work, tasks))
    waiting, results = iter(range(len(tasks))), {}

    def take_tasks() -> None:
        _this_thread.has_task = True
        try:
            for number in waiting:
                results[number] = work(tasks[number])
        finally:
            # After an error or Ctrl-C, leave nothing for the other threads.
            deque(waiting, maxlen=0)
            _this_thread.has_task = False

    others = [_pool(threads - 1, os.getpid()).submit(take_tasks) for _ in range(threads - 1)]
    take_tasks()
    for other in others:
        # On a busy machine a thread may not even have woken, and then it is not waited for.
        if not other.cancel():
            other.result()
    return [results[number] for number in range(len(tasks))]


def one_blas_thread() -> AbstractContextManager[Any]:
    """Limit BLAS to one thread. Its idle threads spin, and would take cores from the kernels."""
    return cast(AbstractContextManager[Any], _controller().limit(limits=1, user_api="blas"))


@cache
def _pool(workers: int, _process: int) -> ThreadPoolExecutor:
    # One pool per process, since threads do not survive a fork.
    return ThreadPoolExecutor(workers, thread_name_prefix="fareline")


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded to be seen.

    return ThreadpoolController()
