"""The network that each plan is drawn on: today's, or a scenario's own."""

from functools import lru_cache

import geopandas as gpd
import pandas as pd
from pyproj import CRS

from . import PlanTables, Results, headway, running_frequency, without_lone_period
from .maps.drawing import Drawing, map_layers


def layers_of(
    results: Results, name: str, crs: CRS | None, tables: PlanTables | None = None
) -> dict[str, gpd.GeoDataFrame]:
    """A plan's layers as files hold them. `tables` replace its own, to add columns."""
    own, today = results.by_period[name], results.by_period["today"]
    is_scenario = results.is_scenario(name)
    layers = map_layers(tables or own, own if is_scenario else today, results.summary["currency"])
    if is_scenario:
        layers["corridors"] = streets_of_both(today, own)
    layers = without_lone_period(layers, results.period_names)
    return {layer: table.to_crs(crs) for layer, table in layers.items()} if crs else layers


@lru_cache(maxsize=1)
def streets_of_both(today: PlanTables, scenario: PlanTables) -> gpd.GeoDataFrame:
    """The `corridors` of two networks together, so that a street that loses service shows too."""
    apart = 1 + scenario.routes["variant"].max()

    def together(layer: str) -> gpd.GeoDataFrame:
        old, new = getattr(today, layer), getattr(scenario, layer).query("frequency > 0")
        old = old.assign(variant=old["variant"] + apart, is_new=False)
        both = pd.concat([new.assign(is_new=True), old], ignore_index=True)
        # A `Drawing` draws what has a frequency today, so give that to the service of both.
        return both.assign(
            frequency_today=both["frequency"], headway_today=headway(running_frequency(both))
        )

    hops = together("segments")
    drawing = Drawing(together("routes"), hops)
    new, old = (
        drawing.corridors(hops.assign(frequency=hops["frequency"] * is_own))
        for is_own in (hops["is_new"], ~hops["is_new"])
    )
    return new.assign(frequency_today=old["frequency"], headway_today=old["headway"])
