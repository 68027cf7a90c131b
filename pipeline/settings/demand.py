"""Where today's trips come from."""

from pathlib import Path
from typing import Annotated, Literal

from pydantic import Field

from .base import Count, Names, Number, Positive, Settings, Share, about


class DemandSettings(Settings):
    """Demand"""

    demand: Path | None = about("An origin-destination table: CSV, xlsx or OMX.")
    demand_scale: Positive = about("Multiplies the table to give trips an hour.", 1.0)
    demand_rows: Literal["origins", "destinations"] | None = about(
        "What the rows of a square table are. Default: what the table says, else origins."
    )
    demand_sheet: str | None = about("The sheet or OMX matrix to read. Default: the first.")
    demand_lookup: Path | None = about("A table that translates the ids used by demand or counts.")
    stop_key: Literal["stop_id", "stop_code", "stop_name"] | None = about(
        "How demand and counts name stops. Default: whichever fits."
    )
    origin_field: str | None = about(
        "The origin column of a long table, or the lookup of an OMX file. Default: detected."
    )
    destination_field: str | None = about("Its destination column. Default: detected.")
    trips_field: str | None = about("Its trips column. Default: detected.")

    zones: Count | Path | None = Field(
        None,
        union_mode="left_to_right",
        description="How many zones to cluster the stops into, or a file of zones or grid cells.",
    )
    zones_layer: str | None = about("The layer of the zones file. Default: the only one.")
    zones_crs: str | None = about("The zones' CRS, where the file names none.")
    zone_id_field: str | None = about("The zones' id column. Default: detected.")
    population_field: str | None = about("The zones' population column. Default: detected.")
    jobs_field: str | None = about("The zones' jobs column. Default: detected.")
    group_fields: Names = about("Zone columns that count population groups, for the report.", ())
    access_metres: Positive = about("How far from a zone its stops may be.", 800.0)
    max_zones: Count = about(
        "The most zones of a gravity model or a fit to counts; more are merged.", 1500
    )

    counts: Path | None = about("Boardings, and perhaps alightings, by stop or by route.")
    counts_scale: Positive = about("Multiplies the counts to give riders an hour.", 1.0)
    counts_place_field: str | None = about("The counts' stop or route column. Default: detected.")
    counts_trip_field: str | None = about(
        "The counts' `trip_id` column, or `none` to add up all rows. Default: detected."
    )
    boardings_field: str | None = about("The boardings column. Default: detected.")
    alightings_field: str | None = about("The alightings column. Default: detected.")

    ridership: Positive | None = about("Known trips an hour, to which a gravity model is scaled.")
    boardings_per_vehicle_hour: Positive | None = about(
        "Scales the gravity model where nothing else does. Default: 30."
    )
    gravity_minutes: Positive | None = about(
        "The generalised minutes over which a place's pull falls to 37%. Default: 30."
    )
    homebound_share: Share | None = about(
        "The share of trips from jobs back to homes. Default: 0 before noon, else 0.5."
    )
    demand_curve: Literal["linear", "exponential"] = about("How trips fall with cost.", "linear")
    fare_elasticity: Annotated[Number, Field(ge=-5, le=0)] | None = about(
        "Per cent change in trips when all fares rise by 1%. Default: -0.4."
    )
