"""Wrenmouth: an invented town with a feed, a demand table and costs of its own."""

from pathlib import Path

_FILES = Path(__file__).resolve().parents[1] / "resources" / "sample_town"


def write_sample_town(folder: Path) -> Path:
    """Copy the town's files into `folder`, and return its study file."""
    # Not copytree, which would pass on the permissions of a read-only installation.
    for source in _FILES.rglob("*.*"):
        target = folder / source.relative_to(_FILES)
        target.parent.mkdir(parents=True, exist_ok=True)
        target.write_bytes(source.read_bytes())
    return folder / "study.toml"
