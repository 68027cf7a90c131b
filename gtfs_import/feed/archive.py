"""Finds a feed's files in a zip or folder. Nothing is ever unpacked to disk."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath

from ...common.errors import InputError
from ...common.wording import examples

MAX_UNPACKED_BYTES = 2_000_000_000
# Feeds shrink 5 to 30 times in a zip. A large file that shrinks this much is filler.
MAX_COMPRESSION = 200
_CORE = {"stops.txt", "routes.txt", "trips.txt", "stop_times.txt"}
_FEED_SUFFIXES = (".txt", ".geojson")
_FOLDER_LEVELS = ("*", "*/*", "*/*/*")
_MAX_NESTED_ZIPS = 2
_HARMLESS_BYTES = 50_000_000
# zipfile lets its decompressors' errors through, and raises RuntimeError for a password.
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


@dataclass(frozen=True)
class _Entry:
    path: PurePosixPath
    size: int
    read: Callable[[], bytes]

    @property
    def name(self) -> str:
        """`Stops.CSV` and `stops.txt.txt` are both `stops.txt`."""
        name = self.path.name.strip().lower()
        return name.split(".")[0] + ".txt" if name.endswith((".txt", ".csv")) else name


def read_members(path: Path) -> dict[str, bytes]:
    """The bytes of each file of the feed, by its standard name, such as `stops.txt`."""
    try:
        if path.is_dir():
            return _feed_among(_folder_entries(path), path.name, nesting=0)
        if not path.is_file():
            hint = " Download the feed first." if str(path).startswith(("http:", "https:")) else ""
            raise InputError(f"There is no file or folder {path}.{hint}")
        return _feed_in_zip(path, path.name, nesting=0)
    except OSError as error:
        raise InputError(f"{path} cannot be read: {error.strerror or error}.") from None


def _folder_entries(folder: Path) -> list[_Entry]:
    """The files down to the first level that holds a feed; results may be stored beneath it."""
    entries: list[_Entry] = []
    for level in _FOLDER_LEVELS:
        for file in filter(Path.is_file, sorted(folder.glob(level))):
            inner = PurePosixPath(file.relative_to(folder).as_posix())
            entries.append(_Entry(inner, file.stat().st_size, file.read_bytes))
        if any(entry.name in _CORE for entry in entries):
            break
    return entries


def _feed_in_zip(source: Path | bytes, label: str, nesting: int) -> dict[str, bytes]:
    with source.open("rb") if isinstance(source, Path) else io.BytesIO(source) as stream:
        began_as_zip = stream.read(2) == b"PK"
        try:
            with zipfile.ZipFile(stream) as archive:
                return _feed_among(_zip_entries(archive, label), label, nesting)
        except _ZIP_FAULTS as error:
            if not began_as_zip:
                raise InputError(f"{label} is not a zip file or a folder of GTFS files.") from None
            if isinstance(error, RuntimeError):
                raise InputError(
                    f"{label} has a password or an unusual compression; unpack it and give "
                    "the folder."
                ) from None
            raise InputError(f"{label} is a truncated or damaged zip; download it again.") from None


def _zip_entries(archive: zipfile.ZipFile, label: str) -> list[_Entry]:
    def read(info: zipfile.ZipInfo) -> bytes:
        if info.file_size > max(_HARMLESS_BYTES, MAX_COMPRESSION * info.compress_size):
            raise InputError(
                f"{info.filename} in {label} unpacks to {info.file_size / 1e6:,.0f} MB, past the "
                f"limit of {MAX_COMPRESSION} times its packed size; no timetable repeats so much."
            )
        # Asking for the declared size keeps a member that understates it from filling memory.
        with archive.open(info) as member:
            return member.read(info.file_size + 1)

    return [
        _Entry(PurePosixPath(info.filename.replace("\\", "/")), info.file_size, partial(read, info))
        for info in archive.infolist()
        if not info.filename.endswith("/")
    ]


def _feed_among(entries: list[_Entry], label: str, nesting: int) -> dict[str, bytes]:
    entries = [entry for entry in entries if not _is_litter(entry.path)]
    folders = _feed_folders(entries)
    zips = [entry for entry in entries if entry.name.endswith(".zip")]
    feeds = [str(folder) for folder in folders] or [str(entry.path) for entry in zips]
    if len(feeds) > 1:
        raise InputError(
            f"{label} holds {len(feeds)} feeds ({examples(feeds)}); give each one by itself."
        )
    if folders:
        inside = [entry for entry in entries if entry.path.parent == folders[0]]
        return _read([entry for entry in inside if entry.name.endswith(_FEED_SUFFIXES)], label)
    if zips and nesting < _MAX_NESTED_ZIPS:
        (inner,) = _read(zips, label).values()
        return _feed_in_zip(inner, f"{zips[0].path.name} in {label}", nesting + 1)
    raise InputError(f"{label} is not a GTFS feed: it has no stops.txt, routes.txt or trips.txt.")


def _feed_folders(entries: list[_Entry]) -> list[PurePosixPath]:
    """The folders with the most core files, so that one stray `stops.txt` is not a feed."""
    held: dict[PurePosixPath, set[str]] = {}
    for entry in entries:
        if entry.name in _CORE:
            held.setdefault(entry.path.parent, set()).add(entry.name)
    most = max(map(len, held.values()), default=0)
    return sorted(folder for folder, names in held.items() if len(names) == most)


def _is_litter(path: PurePosixPath) -> bool:
    return path.name.startswith(".") or "__MACOSX" in path.parts


def _read(entries: list[_Entry], label: str) -> dict[str, bytes]:
    size = sum(entry.size for entry in entries)
    if size > MAX_UNPACKED_BYTES:
        raise InputError(
            f"{label} unpacks to {size / 1e6:,.0f} MB and the limit is "
            f"{MAX_UNPACKED_BYTES / 1e6:,.0f} MB; cut the feed down to one region or one week."
        )
    # Where `stops.txt` has a copy such as `stops.csv` beside it, the standard name comes last.
    ordered = sorted(entries, key=lambda entry: entry.path.name.lower() == entry.name)
    return {entry.name: entry.read() for entry in ordered}
