"""Reads a study or network file, however it was saved."""

from pathlib import Path

from ..engine.errors import InputError
from ..gtfs_import.encoding import decode


def read_text(path: Path) -> str:
    try:
        data = path.read_bytes()
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror}.") from None
    text, _ = decode(data, path.name)
    return text.replace("\r\n", "\n").replace("\r", "\n")
