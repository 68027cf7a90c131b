"""Where today's trips come from."""

from ...text import tr
from ..kinds import Choice, Column, Columns, Group, Number, Table, Text

LEVEL = Group(
    tr("Riders today"),
    (
        Number(
            "ridership",
            tr("Known ridership"),
            tr("Trips an hour in the window. Without a trip table, demand is scaled to this."),
            tr("trips/h"),
            tr("assumed"),
        ),
        Number(
            "fare_elasticity",
            tr("Fare elasticity"),
            tr("The per cent change in trips when all fares rise by 1%. It is negative."),
            tr("% per %"),
            tr("assumed: -0.4"),
        ),
    ),
)

TRIPS = Group(
    tr("Origin-destination table"),
    (
        Table(
            "demand",
            tr("Trip table"),
            tr("Trips between stops or zones, as a long or a square table."),
            "*.csv *.txt *.xlsx *.omx",
            describers=("demand_sheet", "demand_rows"),
        ),
        Number(
            "demand_scale",
            tr("Scale of the table"),
            tr("Multiplies the table to give trips an hour, such as 0.1 for a day's."),
            "×",
            "1",
        ),
        Column("origin_field", tr("Origin"), tr("The origin column of a long table."), "demand"),
        Column(
            "destination_field",
            tr("Destination"),
            tr("The destination column of a long table."),
            "demand",
        ),
        Column("trips_field", tr("Trips"), tr("The trips column of a long table."), "demand"),
        Choice(
            "demand_rows",
            tr("Rows are"),
            tr("What the rows of a square table are."),
            {
                None: tr("as the table says"),
                "origins": tr("origins"),
                "destinations": tr("destinations"),
            },
        ),
        Text(
            "demand_sheet", tr("Sheet"), tr("The worksheet or OMX matrix to read."), tr("the first")
        ),
        Choice(
            "stop_key",
            tr("Stops named by"),
            tr("How the trip table and counts name stops."),
            {
                None: tr("whichever fits"),
                "stop_id": tr("id"),
                "stop_code": tr("code"),
                "stop_name": tr("name"),
            },
        ),
        Table(
            "demand_lookup",
            tr("Id lookup"),
            tr("Translates the ids of the trip table or counts into the feed's."),
        ),
    ),
)

ZONES = Group(
    tr("Zones or population grid"),
    (
        Table(
            "zones",
            tr("Zones"),
            tr("Polygons or points with population and jobs, in any CRS."),
            "*.gpkg *.shp *.geojson *.json *.fgb *.csv *.zip",
            spatial=True,
            describers=("zones_layer", "zones_crs"),
        ),
        Column(
            "zone_id_field",
            tr("Zone id"),
            tr("The column of the ids that the trip table uses."),
            "zones",
        ),
        Column("population_field", tr("Population"), tr("The column of residents."), "zones"),
        Column("jobs_field", tr("Jobs"), tr("The column of jobs."), "zones"),
        Columns(
            "group_fields",
            tr("Population groups"),
            tr("Columns that count groups of people, for the report on who gains."),
            "zones",
        ),
        Text(
            "zones_layer",
            tr("Layer in the file"),
            tr("Needed if the file has several layers."),
            tr("the only one"),
        ),
        Text(
            "zones_crs",
            tr("CRS of the file"),
            tr("Such as EPSG:31982. Needed if the file names none."),
            tr("as the file says"),
        ),
        Number(
            "access_metres",
            tr("Walk to a stop"),
            tr("How far from a zone its stops may be."),
            tr("m"),
            "800",
        ),
        Number(
            "zones",
            tr("Or cluster stops into"),
            tr("Without a zones layer, stops are clustered. Fewer zones run faster."),
            tr("zones"),
            tr("automatic"),
            whole=True,
        ),
        Number(
            "max_zones",
            tr("Most zones"),
            tr("A finer grid, or more counted stops, are merged into this many zones."),
            tr("zones"),
            "1500",
            whole=True,
        ),
        Number(
            "homebound_share",
            tr("Homebound trips"),
            tr("The share of trips that run from jobs back to homes."),
            "%",
            tr("0 before noon, else 50"),
            percent=True,
        ),
    ),
)

COUNTS = Group(
    tr("Boarding counts"),
    (
        Table(
            "counts",
            tr("Counts"),
            tr("Boardings, and perhaps alightings, by stop or route. Demand is fitted to them."),
        ),
        Number(
            "counts_scale",
            tr("Scale"),
            tr("Multiplies the counts to give riders an hour."),
            "×",
            "1",
        ),
        Column(
            "counts_place_field",
            tr("Stop or route"),
            tr("The column that says where riders were counted."),
            "counts",
        ),
        Column("boardings_field", tr("Boardings"), tr("The column of boardings."), "counts"),
        Column("alightings_field", tr("Alightings"), tr("The column of alightings."), "counts"),
        Column(
            "counts_trip_field",
            tr("Trip id"),
            tr("The column of trip ids. Type none to add up all rows."),
            "counts",
        ),
    ),
)
