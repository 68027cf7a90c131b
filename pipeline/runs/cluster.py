"""Solves studies on a Dask cluster, whose workers need share no files with us."""

import tempfile
from collections.abc import Callable, Generator
from glob import escape
from pathlib import Path
from typing import TypeVar

from ...common.checksum import feed_files
from ...common.errors import InputError
from ..settings.study import Study

CONNECT_SECONDS = 15

# For each input: the content of its files, by their names relative to its parent folder.
Parcel = dict[str, dict[str, bytes]]
Answer = TypeVar("Answer")


def solve_on_cluster(
    solve: Callable[[Study], Answer], studies: list[Study], address: str
) -> Generator[tuple[Study, Answer], None, None]:
    """Yield answers as they finish."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError('A sweep on Dask needs the extra: pip install ".[dask]".') from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}") from None
    with client:
        inputs = {path for study in studies for path in study.files}
        (parcel,) = client.scatter([{str(path): _contents(path) for path in inputs}], hash=False)
        futures = {client.submit(_solve_sent, solve, s, parcel, pure=False): s for s in studies}
        for future in as_completed(futures, loop=client.loop):
            yield futures[future], future.result()


def _contents(path: Path) -> dict[str, bytes]:
    files = [path]
    if path.is_dir():
        files = feed_files(path)
    elif path.suffix.lower() in {".shp", ".tab"}:
        files = list(path.parent.glob(f"{escape(path.stem)}.*"))
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}


def _solve_sent(solve: Callable[[Study], Answer], study: Study, parcel: Parcel) -> Answer:
    with tempfile.TemporaryDirectory() as scratch:
        folders = {path: Path(scratch, str(number)) for number, path in enumerate(parcel)}
        for path, files in parcel.items():
            for name, content in files.items():
                (folders[path] / name).parent.mkdir(parents=True, exist_ok=True)
                (folders[path] / name).write_bytes(content)
        return solve(study.with_paths(lambda path: folders[str(path)] / path.name))
