"""Runs the command line inside the test's process."""

import json
import signal
from types import SimpleNamespace

from fareline.pipeline.cli import main


def run_cli(capsys, *arguments):
    handler = signal.getsignal(signal.SIGTERM)
    try:
        status = main([str(argument) for argument in arguments])
    finally:
        signal.signal(signal.SIGTERM, handler)
    out, err = capsys.readouterr()
    return SimpleNamespace(status=status, out=out, err=err)


def summary_in(folder):
    return json.loads((folder / "summary.json").read_text(encoding="utf-8"))
