"""How long a week's review takes, and whether its search stops short."""

import time
from collections.abc import Iterator

import fareline

from .bench import Bench, Row


def reviews(bench: Bench) -> Iterator[Row]:
    """Whole commands, from the zip to the report, in a new process."""
    for name, repeats in ("cairns", 3), ("tampa-hart", 3), ("mexico-city", 1):
        cost = bench.command("review", bench.feed(name), repeats=repeats)
        label, elapsed, ratio = bench.in_a(f"`review {name}`", cost.seconds)
        yield label, f"{elapsed}, {cost.gigabytes:.2f} GB", ratio


def review_patience(bench: Bench) -> Iterator[Row]:
    """What a far longer search adds to each plan's gain."""

    def gains(name: str, effort: float) -> tuple[float, list[float]]:
        began = time.perf_counter()
        results = fareline.review(bench.feed(name), effort=effort, threads=bench.threads)
        today, *plans = (plan["year"] for plan in results.summary["plans"].values())
        aims = zip(plans, ("trips", "profit", "profit"), strict=True)
        return time.perf_counter() - began, [plan[aim] - today[aim] for plan, aim in aims]

    for name in ("cairns", "hk-tin-shui-wai-2022", "tampa-hart"):
        (short, usual), (long, patient) = gains(name, 1), gains(name, 1000)
        more = (f"{after / before - 1:+.1%}" for before, after in zip(usual, patient, strict=True))
        yield f"`effort = 1000` on {name}", f"{long / short:.1f}× as long", ", ".join(more)
