"""How the work is done and what is written."""

from typing import Annotated, Literal

from pydantic import Field

from .base import CommaSeparated, Count, Positive, Range, Settings, about

Export = Literal["gpkg", "shp", "gtfs", "xlsx", "csv"]


class SolverSettings(Settings):
    """Solver"""

    equilibrium: Literal["anderson", "sram"] = about(
        "Anderson acceleration, or the paper's c-SRAM alone.", "anderson"
    )
    optimizer: Literal["lbfgs", "descent"] = about(
        "Quasi-Newton search, or the paper's projected descent.", "lbfgs"
    )
    tolerance: Annotated[Positive, Field(le=0.01)] = about(
        "The largest relative error in any link's cost at a reported equilibrium.", 1e-10
    )
    max_iterations: Count = about("The most loadings for one equilibrium.", 5000)
    effort: Annotated[Positive, Field(le=1000)] = about(
        "Multiplies how long the search goes on.", 1.0
    )
    threads: Annotated[Count, Field(le=256)] | None = about("Default: one for each core.")


class SweepSettings(Settings):
    """Sweep"""

    over: str | None = about("The setting that `fareline sweep` varies, such as `cost_per_hour`.")
    values: Annotated[tuple[float | str, ...], CommaSeparated] = about("Its values.", ())
    dask: str | None = about("The address of a Dask scheduler to run them on. Default: here.")


class OutputSettings(Settings):
    """Output"""

    export: Annotated[tuple[Export, ...], CommaSeparated] = about("Further formats to write.", ())
    export_crs: str | None = about("The CRS of exports, such as `EPSG:28355`. Default: WGS 84.")
    elasticity_range: Range = about(
        "Each plan is also evaluated with elasticities these multiples as large.", (0.5, 1.5)
    )
