"""Keeps real feeds and subprocesses out of the tests that `make check` runs.

A test is quick unless it is marked `slow`. Every test in a file named `test_real_*.py` is slow.
"""

import subprocess
import sys
import traceback
from pathlib import Path

import pytest

TESTS = Path(__file__).resolve().parents[1]
_quick_test_is_running = False


def only_in_a_slow_test(what):
    if _quick_test_is_running:
        pytest.fail(f"This test uses {what}, so mark it with @pytest.mark.slow.")


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    for item in items:
        if item.path.name.startswith("test_real_"):
            item.add_marker(pytest.mark.slow)


def pytest_runtest_protocol(item):
    global _quick_test_is_running
    _quick_test_is_running = not item.get_closest_marker("slow")


@pytest.fixture(scope="session", autouse=True)
def guarded_subprocesses():
    """Libraries may still start programs of their own, as matplotlib does to list the fonts."""
    start = subprocess.Popen.__init__

    def guarded(*arguments, **options):
        files = (frame.f_code.co_filename for frame, _ in traceback.walk_stack(sys._getframe(1)))
        caller = next(file for file in files if file != subprocess.__file__)
        if Path(caller).resolve().is_relative_to(TESTS):
            only_in_a_slow_test("a subprocess")
        start(*arguments, **options)

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(subprocess.Popen, "__init__", guarded)
        yield
