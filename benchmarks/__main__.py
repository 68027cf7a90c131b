"""`python -m benchmarks [PART...]`: prints a Markdown table for each part."""

import argparse
import os
import platform
import tempfile
from pathlib import Path

from .bench import Bench
from .edits import edits
from .growth import growth
from .national import national
from .parts import city, commands, patience, reference, review_patience, reviews
from .ridership import ridership
from .search_gap import search_gap

_SPEED = city, edits, commands, reviews, reference
_SIZE = growth, ridership, national
PARTS = {part.__name__: part for part in (*_SPEED, patience, review_patience, search_gap, *_SIZE)}


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", metavar="PART", help=f"any of {', '.join(PARTS)}")
    parser.add_argument("--threads", type=int, default=2)
    parser.add_argument("--shared", type=Path, default=Path("../shared"), help="the test data")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(PARTS):
        parser.error(f"no such part: {', '.join(unknown)}")

    print(f"{platform.machine()}, {os.cpu_count()} cores, {options.threads} threads")
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["FARELINE_CACHE"] = str(Path(scratch, "cache"))
        bench = Bench(options.shared.resolve(), Path(scratch), options.threads)
        bench.command("demo", "--max-sections", "2")  # Compiles the kernels.
        for name in options.parts or PARTS:
            print(f"\n| {name} | measured | ratio |\n|---|---|---|")
            for row in PARTS[name](bench):
                print(f"| {' | '.join(row)} |", flush=True)


if __name__ == "__main__":
    main()
