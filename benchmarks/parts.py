"""The benchmarks on real feeds and reference networks."""

import json
import time
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial
from math import inf
from pathlib import Path
from typing import Any

import fareline
from fareline.common.progress import Update
from fareline.engine.assignment.gradient import Criterion, gradient
from fareline.engine.assignment.model import Model
from fareline.pipeline.results import Results
from fareline.schema.summary import PlanFigures

from .bench import Bench, Row, seconds

Plans = dict[str, PlanFigures]


def city(bench: Bench) -> Iterator[Row]:
    """The engine on Mexico City with 500 zones."""
    model, today = bench.mexico.model, bench.mexico.today
    hour, riders = model.periods[0], today.periods[0].riders
    yield "one pass of the peer", f"{bench.peer_seconds:.3g} s", "A"

    def rebuilt(threads: int) -> Model:
        return Model(hour.network, hour.classes, hour.today, replace(hour.solver, threads=threads))

    cold = seconds(lambda: model.assign(model.today, today.choices, tolerance=1e-6))
    yield bench.row("congested elastic equilibrium from cold, to 1e-6", cold)

    profit = Criterion(profit=1.0)
    nearby = model.assign(
        replace(model.today, frequency=1.02 * model.today.frequency), today.choices
    )
    guess = gradient(nearby, profit, 1e-6)
    warm = seconds(lambda: gradient(today, profit, 1e-6, guess))
    yield "gradient to 1e-6, warm from 2% away", f"{warm:.3g} s", f"{warm / cold:.2f} equilibria"

    building = seconds(lambda: rebuilt(bench.threads).choices(hour.today), 3)
    yield bench.row("building links and choice sets", building)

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
    yield bench.row("`optimize mexico-city --fares sectional`", mexico.seconds)
    yield "its peak memory", f"{mexico.gigabytes:.2f} GB", ""
    for name in ("hk-buses-2022", "tampa-hart", "cairns"):
        yield bench.row(f"`optimize {name}`", bench.command("optimize", bench.feed(name)).seconds)

    feeds = sorted((bench.shared / "feeds").glob("*.zip"))
    slowest, name = max((bench.command("inspect", feed).seconds, feed.stem) for feed in feeds)
    yield bench.row(f"`inspect`, the slowest feed ({name})", slowest)

    what_if = "assign", bench.feed("tampa-hart"), "--what-if", "1:frequency=6"
    bench.command(*what_if)
    again = bench.command(*what_if, warm=True, repeats=5).seconds
    yield bench.row("a warm what-if on tampa-hart", again)
    yield bench.row("`--help`", bench.command("--help").seconds)


def reviews(bench: Bench) -> Iterator[Row]:
    """A week's review, from the zip to the report, in a new process."""
    for name, repeats in ("cairns", 3), ("tampa-hart", 3), ("mexico-city", 1):
        cost = bench.command("review", bench.feed(name), repeats=repeats)
        yield bench.row(f"`review {name}`", *cost)


def patience(bench: Bench) -> Iterator[Row]:
    """What a far longer search adds, which shows whether the default stops early."""

    def added(usual: Plans, patient: Plans) -> str:
        more = patient["sectional"]["profit"] - usual["sectional"]["profit"]
        return f"{more / usual['sectional']['revenue']:+.3%} of revenue"

    search = partial(fareline.optimize, fares="sectional")
    for name in ("hk-tin-shui-wai-2022", "tampa-hart", "mexico-city"):
        yield _with_more_effort(bench, name, search, added)


def review_patience(bench: Bench) -> Iterator[Row]:
    """What a far longer search adds to the gain of each of a review's plans."""

    def gains(plans: Plans) -> list[float]:
        today, *reviewed = (plan["year"] for plan in plans.values())
        aims = zip(reviewed, ("trips", "profit", "profit"), strict=True)
        return [plan[aim] - today[aim] for plan, aim in aims]

    def added(usual: Plans, patient: Plans) -> str:
        pairs = zip(gains(usual), gains(patient), strict=True)
        return ", ".join(f"{after / before - 1:+.1%}" for before, after in pairs)

    for name in ("cairns", "hk-tin-shui-wai-2022", "tampa-hart"):
        yield _with_more_effort(bench, name, fareline.review, added)


def _with_more_effort(
    bench: Bench, feed: str, search: Callable[..., Results], added: Callable[[Plans, Plans], str]
) -> Row:
    elapsed, plans = [], []
    for effort in (1, 1000):
        began = time.perf_counter()
        results = search(bench.feed(feed), effort=effort, threads=bench.threads)
        elapsed.append(time.perf_counter() - began)
        plans.append(results.summary["plans"])
    return f"`effort = 1000` on {feed}", f"{elapsed[1] / elapsed[0]:.1f}× as long", added(*plans)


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
        ours = min(_time_to_best(source, best)[0] for _ in range(5))
        theirs, shortfall = min(
            _time_to_best(source, best, optimizer="descent", equilibrium="sram") for _ in range(5)
        )
        verdict = (
            f"{theirs / ours:.1f}× as long" if theirs < inf else f"stops {shortfall:.2%} short"
        )
        yield f"search from {start}, to 1e-6 of the best profit", f"{ours:.2g} s", ""
        yield "the paper's method, the same", f"{theirs:.2g} s", verdict


def _time_to_best(network: Path, best: float, **method: Any) -> tuple[float, float]:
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
