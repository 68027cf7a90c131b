"""How the work is done and what is written."""

from typing import Annotated, Literal

from pydantic import Field

from .base import CommaSeparated, Count, Positive, Range, Settings, about

Export = Literal["gpkg", "shp", "gtfs", "xlsx", "csv"]


class SolverSettings(Settings):
    """Solver"""

    equilibrium: Literal["anderson", "sram"] = about(
        "Equilibrium method",
        "Anderson acceleration, or the paper's slower averaging (c-SRAM).",
        "anderson",
        options={"anderson": "accelerated", "sram": "the paper's averaging"},
    )
    optimizer: Literal["lbfgs", "descent"] = about(
        "Search method",
        "Quasi-Newton search, or the paper's slower projected descent.",
        "lbfgs",
        options={"lbfgs": "quasi-Newton", "descent": "the paper's descent"},
    )
    tolerance: Annotated[Positive, Field(le=0.01)] = about(
        "Tolerance",
        "The largest relative error in any link's cost at a reported equilibrium.",
        1e-10,
    )
    max_iterations: Count = about(
        "Longest equilibrium",
        "Raise this if an equilibrium does not converge.",
        5000,
        unit="loadings",
    )
    effort: Annotated[Positive, Field(le=1000)] = about(
        "Effort", "Multiplies how long the search goes on.", 1.0, unit="×"
    )
    threads: Annotated[Count, Field(le=256)] | None = about(
        "Threads", "How many processor cores the engine uses.", unit="cores", otherwise="all"
    )


class SweepSettings(Settings):
    """Sweep"""

    over: str | None = about(
        "Setting to sweep",
        "A sweep optimises again for each value of this study key, such as `cost_per_hour`.",
    )
    values: Annotated[tuple[float | str, ...], CommaSeparated] = about(
        "Values", "The values to try, in the setting's own unit.", ()
    )
    dask: str | None = about(
        "Dask scheduler",
        "The address of a cluster to send the study to. The engine needs its `dask` extra.",
        otherwise="this computer",
    )


class OutputSettings(Settings):
    """Output"""

    export: Annotated[tuple[Export, ...], CommaSeparated] = about(
        "Formats",
        "Further formats to write.",
        (),
        options={
            "gpkg": "GeoPackage",
            "shp": "Shapefiles",
            "xlsx": "Workbook",
            "csv": "CSV tables",
            "gtfs": "GTFS feed",
        },
    )
    export_crs: str | None = about(
        "CRS", "The CRS of exports, such as `EPSG:28355`.", otherwise="WGS 84"
    )
    elasticity_range: Range = about(
        "Elasticity range",
        "Each plan is also evaluated at these multiples of each elasticity, to give its figures a "
        "range.",
        (0.5, 1.5),
        unit="× given",
    )
