"""The network that each plan is drawn on: today's, or a scenario's own."""

from functools import lru_cache

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from . import PlanTables, Results
from .maps.drawing import Drawing, map_layers


def layers_of(
    results: Results, name: str, crs: CRS | None, tables: PlanTables | None = None
) -> dict[str, gpd.GeoDataFrame]:
    """A plan's map layers. `tables` stand in for its own, if they have further columns."""
    own, today, currency = results.plans[name], results.plans["today"], results.summary["currency"]
    if not results.is_scenario(name):
        return map_layers(tables or own, today, currency, crs)
    streets = streets_of_both(today, own)
    layers = map_layers(tables or own, own, currency, crs)
    return layers | {"corridors": streets.to_crs(crs) if crs else streets}


@lru_cache(maxsize=1)
def streets_of_both(today: PlanTables, scenario: PlanTables) -> gpd.GeoDataFrame:
    """The `corridors` of two networks together, so that a street that loses service shows too."""
    apart = 1 + scenario.routes["variant"].max()

    def together(layer: str) -> gpd.GeoDataFrame:
        old, new = getattr(today, layer), getattr(scenario, layer).query("frequency > 0")
        old = old.assign(variant=old["variant"] + apart, is_new=False)
        both = pd.concat([new.assign(is_new=True), old], ignore_index=True)
        # A drawing covers what runs today, and here that is to be all that runs in either.
        return both.assign(frequency_today=both["frequency"])

    hops = together("segments")
    drawing = Drawing(together("routes"), hops)
    new, old = (
        drawing.corridors(hops.assign(frequency=hops["frequency"] * is_own))
        for is_own in (hops["is_new"], ~hops["is_new"])
    )
    return new.assign(frequency_today=old["frequency"])
