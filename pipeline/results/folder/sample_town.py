"""Wrenmouth: an invented town with a feed, a demand table and costs of its own."""

import os
from pathlib import Path

from ....common.files import path_inside, write_whole
from ....common.resources import RESOURCES
from . import explained
from .ownership import spare_name

_FILES = RESOURCES / "sample_town"


def write_sample_town(folder: Path) -> Path:
    """Copy the town's files into `folder`/inputs, and return its study file.

    A file that the user has edited since an earlier copy is kept under another name.
    """
    with explained(folder):
        # Not copytree, which would pass on the permissions of a read-only installation.
        for source in _FILES.rglob("*.*"):
            target = path_inside(folder, "inputs" / source.relative_to(_FILES))
            content = source.read_bytes()
            if os.path.lexists(target) and not (
                target.is_file() and target.read_bytes() == content
            ):
                target.rename(spare_name(target))
            write_whole(target, content)
    return folder / "inputs" / "study.toml"
