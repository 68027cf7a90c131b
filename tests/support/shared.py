"""Test data kept beside the project, because it is other people's."""

import os
from pathlib import Path

import pytest

from support.tiers import only_in_a_slow_test

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"
# These folders hold published data. The others hold small cases that were made for tests.
REAL = ("feeds/", "demand/", "back-tests/")


def shared(name):
    """The path of a shared file. Without it the test skips, or fails under CI."""
    if name.startswith(REAL):
        only_in_a_slow_test("a real feed")
    path = SHARED / name
    if not path.exists():
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing(f"../shared/{name} is not there")
    return path
