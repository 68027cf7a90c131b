"""Solves studies on a Dask cluster, whose workers need share no files with us."""

import tempfile
from collections.abc import Callable, Generator
from glob import escape
from pathlib import Path
from typing import TypeVar

from ...common.errors import InputError
from ...common.files import feed_files, write_whole
from ..settings.study import Study

CONNECT_SECONDS = 15

# For each input's label: its name, and the content of its files by their names beside it.
Parcel = dict[str, tuple[str, dict[str, bytes]]]
Answer = TypeVar("Answer")


def solve_on_cluster(
    solve: Callable[[Study], Answer], studies: list[Study], address: str
) -> Generator[tuple[Study, Answer], None, None]:
    """Yield answers as they finish."""
    try:
        from distributed import Client, as_completed
    except ImportError:
        raise InputError(
            'Running on Dask needs the extra: pip install ".[dask]".', "dask"
        ) from None
    try:
        client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
    except (OSError, ValueError) as error:
        raise InputError(f"No Dask scheduler answers at {address}: {error}", "dask") from None
    with client:
        inputs = {path for study in studies for path in study.files}
        labels = {path: f"input-{number}" for number, path in enumerate(inputs)}
        files = {label: (path.name, _contents(path)) for path, label in labels.items()}
        (parcel,) = client.scatter([files], hash=False)
        futures = {
            client.submit(_solve_sent, solve, _as_text(study, labels), parcel, pure=False): study
            for study in studies
        }
        for future in as_completed(futures, loop=client.loop):
            yield futures[future], future.result()


def _as_text(study: Study, labels: dict[Path, str]) -> str:
    """The study as JSON, with labels for paths, since Linux cannot load a Windows path."""
    labelled = study.with_paths(lambda path: Path(labels[path]))
    return labelled.model_dump_json(exclude_unset=True, warnings=False)


def _contents(path: Path) -> dict[str, bytes]:
    files = [path]
    if path.is_dir():
        files = feed_files(path)
    elif path.suffix.lower() in {".shp", ".tab"}:
        files = list(path.parent.glob(f"{escape(path.stem)}.*"))
    return {file.relative_to(path.parent).as_posix(): file.read_bytes() for file in files}


def _solve_sent(solve: Callable[[Study], Answer], study: str, parcel: Parcel) -> Answer:
    with tempfile.TemporaryDirectory() as scratch:
        places = {label: Path(scratch, label, name) for label, (name, _) in parcel.items()}
        for label, (_, files) in parcel.items():
            for name, content in files.items():
                write_whole(Path(scratch, label, name), content)
        return solve(Study.model_validate_json(study).with_paths(lambda label: places[label.name]))
