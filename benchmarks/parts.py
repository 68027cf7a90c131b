"""The benchmarks on real feeds and reference networks."""

import json
import time
from collections.abc import Iterator
from dataclasses import replace
from math import inf
from pathlib import Path
from typing import Any

import fareline
from fareline.common.progress import Update
from fareline.engine.assignment.gradient import Criterion, gradient
from fareline.engine.assignment.model import Model

from .bench import Bench, Row, seconds


def city(bench: Bench) -> Iterator[Row]:
    """The engine on Mexico City with 500 zones."""
    model, today = bench.mexico.model, bench.mexico.today
    hour, riders = model.periods[0], today.periods[0].riders
    yield "one pass of the peer", f"{bench.a:.3g} s", "A"

    def rebuilt(threads: int) -> Model:
        return Model(hour.network, hour.classes, hour.today, replace(hour.solver, threads=threads))

    cold = seconds(lambda: model.assign(model.today, today.choices, tolerance=1e-6))
    yield bench.in_a("congested elastic equilibrium from cold, to 1e-6", cold)

    profit = Criterion(profit=1.0)
    nearby = model.assign(
        replace(model.today, frequency=1.02 * model.today.frequency), today.choices
    )
    guess = gradient(nearby, profit, 1e-6)
    warm = seconds(lambda: gradient(today, profit, 1e-6, guess))
    yield "gradient to 1e-6, warm from 2% away", f"{warm:.3g} s", f"{warm / cold:.2f} equilibria"

    building = seconds(lambda: rebuilt(bench.threads).choices(hour.today), 3)
    yield bench.in_a("building links and choice sets", building)

    loaders = rebuilt(1).choices(hour.today)[0].loader, riders.choices.loader
    one, several = (
        seconds(lambda: loader.load(riders.link_cost, riders.demand), 101)  # noqa: B023
        for loader in loaders
    )
    yield (
        f"one loading, {bench.threads} threads against 1",
        f"{several:.3g} s",
        f"{one / several:.2f}×",
    )


def commands(bench: Bench) -> Iterator[Row]:
    """Whole commands, from the zip to the files, in a new process."""
    mexico = bench.command(
        "optimize", bench.feed("mexico-city"), "--zones", 500, "--fares", "sectional", repeats=3
    )
    yield bench.in_a("`optimize mexico-city --fares sectional`", mexico.seconds)
    yield "its peak memory", f"{mexico.gigabytes:.2f} GB", ""
    for name in ("hk-buses-2022", "tampa-hart", "cairns"):
        yield bench.in_a(f"`optimize {name}`", bench.command("optimize", bench.feed(name)).seconds)

    feeds = sorted((bench.shared / "feeds").glob("*.zip"))
    slowest, name = max((bench.command("inspect", feed).seconds, feed.stem) for feed in feeds)
    yield bench.in_a(f"`inspect`, the slowest feed ({name})", slowest)

    what_if = "assign", bench.feed("tampa-hart"), "--what-if", "1:frequency=6"
    bench.command(*what_if)
    again = bench.command(*what_if, warm=True, repeats=5).seconds
    yield bench.in_a("a warm what-if on tampa-hart", again)
    yield bench.in_a("`--help`", bench.command("--help").seconds)


def patience(bench: Bench) -> Iterator[Row]:
    """What a far longer search adds, which shows whether the default stops early."""

    def search(name: str, effort: float) -> tuple[float, dict[str, Any]]:
        began = time.perf_counter()
        settings: dict[str, Any] = {
            "fares": "sectional",
            "effort": effort,
            "threads": bench.threads,
        }
        results = fareline.optimize(bench.feed(name), **settings)
        return time.perf_counter() - began, results.summary["plans"]["sectional"]

    for name in ("hk-tin-shui-wai-2022", "tampa-hart", "mexico-city"):
        (short, usual), (long, patient) = search(name, 1), search(name, 1000)
        more = (patient["profit"] - usual["profit"]) / usual["revenue"]
        yield (
            f"`effort = 1000` on {name}",
            f"{long / short:.1f}× as long",
            f"{more:+.3%} of revenue",
        )


def reference(bench: Bench) -> Iterator[Row]:
    """Tin Shui Wai inside the process, against the paper's descent with c-SRAM."""
    network = bench.shared / "reference" / "tin-shui-wai.json"
    best = json.loads(network.with_suffix(".expected.json").read_text())["best_profit"]["sectional"]
    fareline.optimize(network)
    yield "all three structures", f"{seconds(lambda: fareline.optimize(network)):.3g} s", ""

    content = json.loads(network.read_text())
    for route in content["routes"]:
        route |= {"frequency": 1, "stop_fares": [0] * len(route["km"])}
    from_nothing = bench.scratch / "table-13.json"
    from_nothing.write_text(json.dumps(content))
    for start, source in ("table 14", network), ("table 13", from_nothing):
        ours = min(_race(source, best)[0] for _ in range(5))
        theirs, shortfall = min(
            _race(source, best, optimizer="descent", equilibrium="sram") for _ in range(5)
        )
        verdict = (
            f"{theirs / ours:.1f}× as long" if theirs < inf else f"stops {shortfall:.2%} short"
        )
        yield f"search from {start}, to 1e-6 of the best profit", f"{ours:.2g} s", ""
        yield "the paper's method, the same", f"{theirs:.2g} s", verdict


def _race(network: Path, best: float, **method: Any) -> tuple[float, float]:
    """Seconds of search until within 1e-6 of the best profit, and the final shortfall."""
    trace: list[tuple[float, Update]] = []
    plans = fareline.optimize(
        network,
        fares="sectional",
        progress=lambda update: trace.append((time.perf_counter(), update)),
        **method,
    ).summary["plans"]
    began = next(when for when, update in trace if update.stage.startswith("Optimising"))
    enough = best * (1 - 1e-6) - plans["today"]["profit"]
    reached = (when - began for when, update in trace if (update.objective or -inf) > enough)
    return next(reached, inf), 1 - plans["sectional"]["profit"] / best
