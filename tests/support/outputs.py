"""Real runs whose results the tests of the results folder and the exports share."""

import signal
from contextlib import contextmanager
from functools import cache
from pathlib import Path

import pytest

from fareline.common.progress import Progress
from fareline.pipeline.results.folder import replacing
from fareline.pipeline.results.folder.write import write_results
from fareline.pipeline.results.summary import results_of
from fareline.pipeline.runs.run import run_study
from fareline.pipeline.settings.file import load_study
from support.shared import ROOT

SAMPLE_TOWN = ROOT / "resources" / "sample_town" / "study.toml"


def solve(source, optimising=False, **settings):
    """The run, which holds the engine's own plans, and its results."""
    run = run_study(load_study(Path(source), settings), optimising, Progress())
    return run, results_of(run)


@cache
def optimised(source, **settings):
    return solve(source, optimising=True, **settings)


def saved(results, folder):
    with replacing(folder) as staging:
        write_results(results, staging, folder)
    return folder


@contextmanager
def files_limited_to(most_bytes):
    """Writes beyond this size fail as on a full disk, inside GDAL too."""
    resource = pytest.importorskip("resource")
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    handler = signal.signal(signal.SIGXFSZ, signal.SIG_IGN)
    resource.setrlimit(resource.RLIMIT_FSIZE, (most_bytes, limits[1]))
    try:
        yield
    finally:
        resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        signal.signal(signal.SIGXFSZ, handler)
