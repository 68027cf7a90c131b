"""Test data kept beside the project, because it is other people's."""

import os
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
SHARED = ROOT.parent / "shared"


def shared(name):
    """The path of a shared file. Without it the test skips, or fails under CI."""
    path = SHARED / name
    if not path.exists():
        missing = pytest.fail if os.environ.get("CI") == "true" else pytest.skip
        missing(f"../shared/{name} is not there")
    return path
