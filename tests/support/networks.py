"""Small network files, and the engine's models of them."""

import json
from pathlib import Path

import numpy as np

from fareline.engine.assignment.model import Solver
from fareline.pipeline.runs.advice import advising
from fareline.pipeline.runs.network_case import build_network_case
from fareline.pipeline.settings.notes import Notes
from fareline.pipeline.settings.study import Study
from fareline.pipeline.supply.network_file import NetworkFile
from support.shared import shared

REFERENCES = [
    "two-common-lines",
    "one-line-cap-25",
    "one-line-cap-50",
    "one-line-cap-75",
    "four-routes",
    "tin-shui-wai",
    "mandl",
]
PARAMETERS = {
    "theta": 0.3,
    "value_of_ride": 0.5,
    "value_of_wait": 0.5,
    "crowding_minutes": 10,
    "crowding_power": 1,
    "cost_per_km": 8,
}


def reference(name):
    """A reference network and its answers."""
    files = (shared(f"reference/{name}{suffix}") for suffix in (".json", ".expected.json"))
    return tuple(json.loads(file.read_text()) for file in files)


def route(id, stops, minutes=6.0, frequency=6.0, **fares):
    stops = list(stops)
    minutes = np.broadcast_to(minutes, len(stops) - 1).astype(float)
    return {
        "id": id,
        "stops": stops,
        "minutes": minutes.tolist(),
        "km": (minutes / 2).tolist(),
        "capacity": 100,
        "frequency": frequency,
        **(fares or {"fare": 8.0}),
    }


def network(routes, demand, fare=(0, 25), frequency=(2, 20), **parameters):
    """`demand` maps (origin, destination) to (base, slope)."""
    return {
        "parameters": PARAMETERS | parameters,
        "bounds": {"fare": list(fare), "frequency": list(frequency)},
        "routes": routes,
        "demand": [
            {"origin": origin, "destination": destination, "base": base, "slope": slope}
            for (origin, destination), (base, slope) in demand.items()
        ],
    }


def crossing(**changes):
    """Three routes with common lines and transfers, whose best fares lie inside the bounds."""
    routes = [
        route("1", "ABCD", [5, 7, 9]),
        route("2", "EBCF", [4, 6, 12], frequency=4.0),
        route("3", "ACD", [10, 8], frequency=3.0, fare=10.0),
    ]
    demand = {
        "AD": (420, 8.0),
        "AF": (200, 3.0),
        "ED": (240, 4.0),
        "EF": (260, 5.0),
        "BC": (150, 5.0),
        "BD": (160, 4.0),
        "CD": (180, 6.5),
        "CF": (120, 4.0),
    }
    return network(routes, demand, **changes)


def random_network(seed, routes=4, stops=7, longest=5, **changes):
    rng = np.random.default_rng(seed)
    lines, demand = [], {}
    for number in range(routes):
        calls = [f"s{s}" for s in rng.permutation(stops)[: rng.integers(3, longest + 1)]]
        minutes = rng.uniform(2, 12, len(calls) - 1)
        lines.append(
            route(f"r{number}", calls, minutes, rng.uniform(3, 12), fare=rng.uniform(4, 9))
        )
    served = sorted({stop for line in lines for stop in line["stops"]})
    for origin in served:
        for destination in served:
            if origin != destination:
                base = rng.uniform(40, 300)
                demand[origin, destination] = base, base / rng.uniform(35, 90)
    return network(lines, demand, **changes)


def case_of(content, **settings):
    study = Study(source=Path("network.json"), **settings)
    solver = Solver(study.equilibrium, 1e-13, study.max_iterations)
    with advising():
        return build_network_case(study, NetworkFile(**content), solver, Notes(study))


def hour_of(content, **settings):
    """Today's equilibrium in the only period."""
    return case_of(content, **settings).today.periods[0]


def saved(content, folder, name="network.json"):
    path = folder / name
    path.write_text(json.dumps(content))
    return path


def by_link(case, values):
    """`values` of the ride links, keyed by the names of their stops."""
    links, names = case.today.periods[0].riders.choices.links, list(case.stops["stop_id"])
    fastest, stop = links.rides[links.first_ride], case.model.network.calls.stop
    ends = zip(stop[fastest.board], stop[fastest.alight], values, strict=False)
    return {(names[tail], names[head]): value for tail, head, value in ends}
