"""Runs compiled kernels on several threads."""

import os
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


def kernel(function: Function) -> Function:
    """Compile `function` on first use, cache it on disk, and let it run beside others."""
    return cast(Function, numba.njit(cache=True, nogil=True, error_model="numpy")(function))


def available_threads() -> int:
    """One for each core that this process may use, unless NUMBA_NUM_THREADS says otherwise."""
    return int(numba.config.NUMBA_NUM_THREADS)  # type: ignore[attr-defined]


def in_parallel(work: Callable[[Task], Result], tasks: Sequence[Task]) -> list[Result]:
    """Do each task on a thread of its own, the first on this one."""
    others = [_pool(len(tasks) - 1, os.getpid()).submit(work, task) for task in tasks[1:]]
    return [work(tasks[0]), *(future.result() for future in others)]


def one_blas_thread() -> AbstractContextManager[Any]:
    """BLAS's threads spin while idle, and would take the cores from the kernels."""
    return cast(AbstractContextManager[Any], _controller().limit(limits=1, user_api="blas"))


@cache
def _pool(workers: int, _process: int) -> ThreadPoolExecutor:
    # One pool per process, since threads do not survive a fork.
    return ThreadPoolExecutor(workers, thread_name_prefix="fareline")


@cache
def _controller() -> ThreadpoolController:
    import scipy.linalg  # noqa: F401  SciPy's own BLAS must be loaded to be seen.

    return ThreadpoolController()
