"""Where today's trips come from."""

from collections.abc import Mapping
from pathlib import Path
from typing import Annotated, Any, Literal

from pydantic import AfterValidator, BeforeValidator, Field

from .base import About, Count, Elasticity, Names, Positive, Settings, Share, about

_TABLES = "*.csv *.txt *.xlsx *.gz *.parquet"


def _as_entries(given: Any) -> Any:
    """`COLUMN=VALUE` entries, from lines of text or from a table of columns and their values."""
    if isinstance(given, Mapping):
        listed = {name: v if isinstance(v, list | tuple) else [v] for name, v in given.items()}
        return [f"{name}={value}" for name, values in listed.items() for value in values]
    if isinstance(given, str):
        return [line for line in given.splitlines() if line.strip()]
    return given


def _with_columns(entries: tuple[str, ...]) -> tuple[str, ...]:
    if any("=" not in entry[1:] for entry in entries):
        raise ValueError("should be like COLUMN=VALUE")
    return entries


ByColumn = Annotated[tuple[str, ...], BeforeValidator(_as_entries), AfterValidator(_with_columns)]


def _column(table: str, label: str, help: str) -> Any:
    return about(label, help, otherwise="detected", of=table)


def _where(table: str) -> Any:
    help = (
        "Keeps the rows with this value in a column, as `COLUMN=VALUE`. Repeat it for more values "
        "or columns."
    )
    return about("Keep rows with", help, (), of=table, entry="COLUMN=VALUE")


def _per(table: str) -> Any:
    help = "For a file that gives no times: whether its figures are of an hour or of a whole day."
    options = {None: "detected", "hour": "an hour", "day": "a day"}
    otherwise = "an hour; with several periods, whichever is plausible"
    return about("Figures are for", help, otherwise=otherwise, options=options, of=table)


def _roles(table: str) -> Any:
    help = "Says what a column is, as `COLUMN=ROLE`, such as `Tag=date`. Repeat it for more."
    return about("Roles of columns", help, (), of=table, entry="COLUMN=ROLE")


class DemandSettings(Settings):
    """Demand"""

    demand: Path | None = about(
        "Trip table",
        "Trips between stops or zones, as a long or a square table: CSV, xlsx, Parquet or OMX.",
        patterns=f"{_TABLES} *.omx",
    )
    demand_scale: Positive = about(
        "Scale of the table",
        "Multiplies the table to give trips an hour, such as 0.1 for a day's. With no filter, "
        "all its rows then add up.",
        1.0,
        unit="×",
        otherwise="by its times, else {}",
    )
    demand_per: Literal["hour", "day"] | None = _per("demand")
    demand_where: ByColumn = _where("demand")
    demand_roles: ByColumn = _roles("demand")
    demand_rows: Literal["origins", "destinations"] | None = about(
        "Rows are",
        "What the rows of a square table are.",
        assumed="origins",
        basis="the table does not say",
        otherwise="as the table says, or else {}",
        options={None: "as the table says", "origins": "origins", "destinations": "destinations"},
        of="demand",
    )
    demand_sheet: str | None = about(
        "Sheet",
        "The worksheet or OMX matrix to read.",
        otherwise="the day's, or the first",
        of="demand",
    )
    demand_lookup: Path | None = about(
        "Id lookup", "A table that translates the ids of the trip table or counts into the feed's."
    )
    stop_key: Literal["stop_id", "stop_code", "stop_name"] | None = about(
        "Stops named by",
        "How the trip table and counts name stops.",
        otherwise="whichever fits",
        options={None: "whichever fits", "stop_id": "id", "stop_code": "code", "stop_name": "name"},
    )
    origin_field: str | None = _column(
        "demand", "Origin", "The origin column of a long table, or the lookup of an OMX file."
    )
    destination_field: str | None = _column(
        "demand", "Destination", "The destination column of a long table."
    )
    trips_field: str | None = _column(
        "demand", "Trips", "The trips column of a long table, or `none` if each row is one trip."
    )

    zones: Count | Path | None = about(
        "Zones",
        "A file of zones or grid cells, with population and jobs, in any CRS.",
        basis="clusters of stops",
        patterns="*.gpkg *.shp *.geojson *.json *.fgb *.csv *.zip",
        as_number=About(
            "Or cluster stops into",
            "A number clusters the stops into that many zones. Fewer run faster.",
            unit="zones",
            otherwise="automatic",
        ),
    )
    zones_layer: str | None = about(
        "Layer in the file",
        "The layer of a zones file that has several.",
        otherwise="the only one",
        of="zones",
    )
    zones_crs: str | None = about(
        "CRS of the file",
        "The zones' CRS, such as `EPSG:31982`, where the file names none.",
        otherwise="as the file says",
        of="zones",
    )
    zone_id_field: str | None = _column(
        "zones", "Zone id", "The zones' column of the ids that the trip table uses."
    )
    population_field: str | None = _column("zones", "Population", "The zones' column of residents.")
    jobs_field: str | None = _column("zones", "Jobs", "The zones' column of jobs.")
    group_fields: Names = about(
        "Population groups",
        "Zone columns that count groups of people, for the report on who gains.",
        (),
        of="zones",
    )
    access_metres: Positive = about(
        "Walk to a stop", "How far from a zone its stops may be.", 800.0, unit="m"
    )
    max_zones: Count = about(
        "Most zones",
        "A finer grid, or more counted stops, are merged into this many zones.",
        1500,
        unit="zones",
    )

    counts: Path | None = about(
        "Counts",
        "Boardings, and perhaps alightings, by stop or route. Demand is fitted to them.",
        patterns=_TABLES,
    )
    counts_scale: Positive = about(
        "Scale of the counts",
        "Multiplies the counts to give riders an hour. With no filter, all their rows then add up.",
        1.0,
        unit="×",
        otherwise="by their times, else {}",
    )
    counts_per: Literal["hour", "day"] | None = _per("counts")
    counts_where: ByColumn = _where("counts")
    counts_roles: ByColumn = _roles("counts")
    counts_sheet: str | None = about(
        "Sheet", "The worksheet to read.", otherwise="the day's, or the first", of="counts"
    )
    counts_place_field: str | None = _column(
        "counts", "Stop or route", "The column that says where riders were counted."
    )
    counts_trip_field: str | None = _column(
        "counts", "Trip id", "The counts' column of trip ids, or `none` to add up all rows."
    )
    boardings_field: str | None = _column("counts", "Boardings", "The column of boardings.")
    alightings_field: str | None = _column("counts", "Alightings", "The column of alightings.")

    ridership: Positive | None = about(
        "Known ridership",
        "Trips an hour in the window. Without a trip table, demand is scaled to this.",
        unit="trips/h",
        otherwise="assumed",
    )
    boardings_per_vehicle_hour: Positive | None = about(
        "Boardings per vehicle-hour",
        "Sets the level of demand where nothing else does.",
        unit="riders",
        assumed=30.0,
        basis="a placeholder",
    )
    gravity_minutes: Positive | None = about(
        "Reach of a trip",
        "For guessed demand: the generalised minutes over which a place's pull falls to 37%.",
        unit="min",
        assumed=30.0,
        basis="a placeholder",
    )
    homebound_share: Share | None = about(
        "Homebound trips",
        "The share of trips that run from jobs back to homes.",
        unit="%",
        assumed=0.5,
        basis="trips run both ways",
        otherwise="none before noon, else half",
    )
    demand_curve: Literal["linear", "exponential"] | None = about(
        "Demand curve",
        "How trips fall as their cost rises.",
        otherwise="`exponential`, or `linear` under the `paper` preset",
        options={None: "as suits the model", "linear": "linear", "exponential": "exponential"},
    )
    fare_elasticity: Elasticity | None = about(
        "Fare elasticity",
        "The per cent change in trips when all fares rise by 1%. It is negative.",
        unit="% per %",
        otherwise="-0.4, or -0.23 on a metro",
    )
    service_elasticity: Annotated[Positive, Field(le=3)] | None = about(
        "Service elasticity",
        "The per cent change in trips when all routes run 1% more often. Any two of this, "
        "`fare_elasticity` and `value_of_time` set the third.",
        unit="% per %",
        basis="usual at the headways that riders meet today",
        otherwise="0.22 to 0.58, by headway",
    )

    @property
    def unstated_scales(self) -> set[str]:
        """The scales left unset. A file's times then decide, as they do not for a given 1."""
        return {"demand_scale", "counts_scale"} - self.model_fields_set
