"""Fingerprints of files, and safe writing in a folder whose links or names may lead outside it."""

import hashlib
import os
import secrets
from pathlib import Path

from .errors import InputError


def path_inside(folder: Path, name: str | Path) -> Path:
    """`folder / name`, refused if it climbs out of the folder or passes through a link.

    The last part may be a link: rename or unlink it, but do not open it for writing.
    """
    relative = Path(name)
    # Windows drops the dots and spaces that end a name.
    climbs = not relative.parts or not all(part.strip(". ") for part in relative.parts)
    if climbs or relative.anchor or "\0" in str(name):
        raise PermissionError(f"{str(name)!r} is not a file in that folder")
    for parent in reversed(relative.parents):
        if parent.parts and is_link(folder / parent):
            raise PermissionError(f"{parent} is a link, and Fareline writes nothing through links")
    return folder / relative


def is_link(path: Path) -> bool:
    """Whether the path is a symbolic link, or a Windows junction, which `is_symlink` misses."""
    in_place = Path(os.path.realpath(path.parent), path.name)
    return path.is_symlink() or Path(os.path.realpath(path)) != in_place


def unused_name(folder: Path) -> Path:
    """A random path in the folder, for a temporary file.

    `tempfile` is not used because, in a folder that Windows denies, it goes on trying for hours.
    """
    return folder / f".fareline-{secrets.token_hex(8)}"


def write_whole(path: Path, content: bytes) -> None:
    """Write a file atomically. A link of that name is replaced, not followed."""
    path.parent.mkdir(parents=True, exist_ok=True)
    unfinished = unused_name(path.parent)
    try:
        unfinished.write_bytes(content)
        unfinished.replace(path)
    finally:
        unfinished.unlink(missing_ok=True)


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
