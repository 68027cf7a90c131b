"""Finds a feed's files in a zip or folder. Nothing is ever unpacked to disk."""

import io
import lzma
import zipfile
import zlib
from collections.abc import Callable, Iterator, Mapping
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from functools import partial
from pathlib import Path, PurePosixPath
from typing import IO, cast

from ...common.errors import InputError
from ...common.size import usable_memory
from ...common.wording import examples

MAX_UNPACKED_BYTES = 2_000_000_000
# Some 20 million calls, which is a country's timetable and not a city's.
MAX_STOP_TIMES_BYTES = 1_000_000_000
# The bytes of memory that each byte of a file takes once it is parsed.
MEMORY_PER_BYTE = 8
# Feeds shrink 5 to 30 times in a zip. A file that shrinks more than this is refused, unless it
# unpacks to no more than `_HARMLESS_BYTES`.
MAX_COMPRESSION = 200
_HARMLESS_BYTES = 50_000_000
BLOCK_BYTES = 4_000_000
_CORE = {"stops.txt", "routes.txt", "trips.txt", "stop_times.txt"}
_FEED_SUFFIXES = (".txt", ".geojson")
_FOLDER_LEVELS = ("*", "*/*", "*/*/*")
_MAX_NESTED_ZIPS = 2
# zipfile lets its decompressors' errors through, and raises RuntimeError for a password.
_ZIP_FAULTS = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, RuntimeError, ValueError)


class ArchiveError(InputError):
    """The feed as a whole is damaged or too large, whichever of its files shows it."""


@dataclass(frozen=True)
class Member:
    """One file of a zip or folder. `label` names that zip or folder in messages."""

    path: PurePosixPath
    size: int
    label: str
    open: Callable[[], IO[bytes]]

    @property
    def name(self) -> str:
        """The standard name: `Stops.CSV` and `stops.txt.txt` are both `stops.txt`."""
        name = self.path.name.strip().lower()
        return name.split(".")[0] + ".txt" if name.endswith((".txt", ".csv")) else name

    def blocks(self) -> Iterator[bytes]:
        with _as_archive_errors(self.label), self.open() as stream:
            yield from iter(partial(stream.read, BLOCK_BYTES), b"")

    def read(self) -> bytes:
        # Asking for the declared size keeps a member that understates it from filling memory.
        with _as_archive_errors(self.label), self.open() as stream:
            return stream.read(self.size + 1)


@contextmanager
def open_members(path: Path) -> Iterator[dict[str, Member]]:
    """Each file of the feed, unread, by its standard name, such as `stops.txt`."""
    with ExitStack() as opened:
        with _as_archive_errors(str(path)):
            if path.is_dir():
                members = _feed_among(_folder_entries(path), path.name, opened, nesting=0)
            elif path.is_file():
                stream = opened.enter_context(path.open("rb"))
                members = _feed_in_zip(stream, path.name, opened, nesting=0)
            else:
                is_address = str(path).startswith(("http:", "https:"))
                hint = " Download the feed first." if is_address else ""
                raise InputError(f"There is no file or folder {path}.{hint}")
        yield members


def check_unpacked(sizes: Mapping[str, int], label: str, remedy: str) -> None:
    """Refuse files that are too large to read whole. `sizes` are bytes, by standard name."""
    total = sum(sizes.values())
    limits = (
        (label, total, MAX_UNPACKED_BYTES, ""),
        (f"stop_times.txt in {label}", sizes.get("stop_times.txt", 0), MAX_STOP_TIMES_BYTES, ""),
        (label, total, usable_memory() / MEMORY_PER_BYTE, " with this computer's memory"),
    )
    for what, size, limit, why in limits:
        if size > limit:
            raise ArchiveError(
                f"{what} unpacks to {size / 1e6:,.0f} MB and the limit is "
                f"{limit / 1e6:,.0f} MB{why}. {remedy}"
            )


@contextmanager
def _as_archive_errors(label: str) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        raise ArchiveError(f"{label} cannot be read: {error.strerror or error}.") from None
    except RuntimeError:
        raise ArchiveError(
            f"{label} has a password or an unusual compression; unpack it and give the folder."
        ) from None
    except _ZIP_FAULTS:
        raise ArchiveError(f"{label} is a truncated or damaged zip; download it again.") from None


def _folder_entries(folder: Path) -> list[Member]:
    """The files down to the first level that holds a feed; results may be stored beneath it."""
    entries: list[Member] = []
    for level in _FOLDER_LEVELS:
        for file in filter(Path.is_file, sorted(folder.glob(level))):
            inner = PurePosixPath(file.relative_to(folder).as_posix())
            opener = cast(Callable[[], IO[bytes]], partial(file.open, "rb"))
            entries.append(Member(inner, file.stat().st_size, str(folder), opener))
        if any(entry.name in _CORE for entry in entries):
            break
    return entries


def _feed_in_zip(
    stream: IO[bytes], label: str, opened: ExitStack, nesting: int
) -> dict[str, Member]:
    if stream.read(2) != b"PK" and not zipfile.is_zipfile(stream):
        raise InputError(f"{label} is not a zip file or a folder of GTFS files.")
    with _as_archive_errors(label):
        archive = opened.enter_context(zipfile.ZipFile(stream))
    return _feed_among(_zip_entries(archive, label), label, opened, nesting)


def _zip_entries(archive: zipfile.ZipFile, label: str) -> list[Member]:
    def unpack(info: zipfile.ZipInfo) -> IO[bytes]:
        if info.file_size > max(_HARMLESS_BYTES, MAX_COMPRESSION * info.compress_size):
            raise ArchiveError(
                f"{info.filename} in {label} unpacks to {info.file_size / 1e6:,.0f} MB, past the "
                f"limit of {MAX_COMPRESSION} times its packed size; no timetable repeats so much."
            )
        return archive.open(info)

    files = (info for info in archive.infolist() if not info.filename.endswith("/"))
    paths = ((info, PurePosixPath(info.filename.replace("\\", "/"))) for info in files)
    return [Member(path, info.file_size, label, partial(unpack, info)) for info, path in paths]


def _feed_among(
    entries: list[Member], label: str, opened: ExitStack, nesting: int
) -> dict[str, Member]:
    # Leave out what macOS adds to a zip, and other hidden files.
    entries = [one for one in entries if "__MACOSX" not in one.path.parts]
    entries = [one for one in entries if not one.path.name.startswith(".")]
    folders = _feed_folders(entries)
    zips = [entry for entry in entries if entry.name.endswith(".zip")]
    feeds = [str(folder) for folder in folders] or [str(entry.path) for entry in zips]
    if len(feeds) > 1:
        raise InputError(
            f"{label} holds {len(feeds)} feeds ({examples(feeds)}); give each one by itself."
        )
    if folders:
        inside = [entry for entry in entries if entry.path.parent == folders[0]]
        # Where `stops.txt` has a copy such as `stops.csv` beside it, the standard name comes last.
        inside.sort(key=lambda entry: entry.path.name.lower() == entry.name)
        return {entry.name: entry for entry in inside if entry.name.endswith(_FEED_SUFFIXES)}
    if zips and nesting < _MAX_NESTED_ZIPS:
        (inner,) = zips
        check_unpacked({inner.name: inner.size}, label, "Unpack it, and give the zip within.")
        label = f"{inner.path.name} in {label}"
        return _feed_in_zip(io.BytesIO(inner.read()), label, opened, nesting + 1)
    raise InputError(f"{label} is not a GTFS feed: it has no stops.txt, routes.txt or trips.txt.")


def _feed_folders(entries: list[Member]) -> list[PurePosixPath]:
    """The folders with the most core files, so that one stray `stops.txt` is not a feed."""
    held: dict[PurePosixPath, set[str]] = {}
    for entry in entries:
        if entry.name in _CORE:
            held.setdefault(entry.path.parent, set()).add(entry.name)
    most = max(map(len, held.values()), default=0)
    return sorted(folder for folder, names in held.items() if len(names) == most)
