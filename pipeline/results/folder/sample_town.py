"""Wrenmouth: an invented town with a feed, a demand table and costs of its own."""

from pathlib import Path

from ....common.resources import RESOURCES
from .ownership import spare_name

_FILES = RESOURCES / "sample_town"


def write_sample_town(folder: Path) -> Path:
    """Copy the town's files into `folder`, and return its study file.

    A file that the user has edited since an earlier copy is kept under another name.
    """
    # Not copytree, which would pass on the permissions of a read-only installation.
    for source in _FILES.rglob("*.*"):
        target = folder / source.relative_to(_FILES)
        target.parent.mkdir(parents=True, exist_ok=True)
        content = source.read_bytes()
        if target.exists() and target.read_bytes() != content:
            target.rename(spare_name(target))
        target.write_bytes(content)
    return folder / "study.toml"
