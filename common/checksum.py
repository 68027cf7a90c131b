"""Fingerprints of input files."""

import hashlib
from pathlib import Path

from .errors import InputError


def sha256(path: Path) -> str:
    """The SHA-256 of a file, or of the names and content of the files in a feed folder."""
    digest = hashlib.sha256()
    try:
        for file in feed_files(path) if path.is_dir() else [path]:
            if file != path:
                digest.update(file.relative_to(path).as_posix().encode(errors="replace") + b"\0")
            with file.open("rb") as content:
                while block := content.read(1 << 20):
                    digest.update(block)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    return digest.hexdigest()


def feed_files(folder: Path) -> list[Path]:
    """The files that could belong to a feed in `folder`, leaving out results kept there."""
    results = {summary.parent for summary in folder.glob("*/**/summary.json")}
    return sorted(
        file
        for file in folder.rglob("*")
        if file.suffix.lower() in {".txt", ".csv", ".tsv", ".zip", ".geojson"}
        and file.is_file()
        and results.isdisjoint(file.parents)
    )
