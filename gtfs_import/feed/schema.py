"""The GTFS tables that Fareline reads, and what it needs of each."""

from dataclasses import dataclass

from ..window import WEEKDAYS


@dataclass(frozen=True)
class TableSchema:
    """What is required of one GTFS table.

    Attributes:
        columns: those that must be there if the table has rows.
        key: the columns that tell rows apart, where that is quicker than comparing them all.
        must_agree: for a table of things with ids, the columns that rows with one id must share.
    """

    columns: tuple[str, ...]
    key: tuple[str, ...] = ()
    must_agree: tuple[str, ...] = ()


REQUIRED = ("stops", "routes", "trips", "stop_times")
# A study can do without these, so a fault in one is a warning.
DISPENSABLE = ("shapes", "transfers")
# A fault in one of these leaves them all out. Feeds that follow a draft of them are common.
FARES_V2 = (
    *("fare_products", "fare_leg_rules", "fare_leg_join_rules", "fare_transfer_rules"),
    *("rider_categories", "route_networks", "stop_areas", "timeframes"),
)

TABLES = {
    "agency": TableSchema(()),
    "stops": TableSchema(
        ("stop_id", "stop_lat", "stop_lon"), ("stop_id",), ("stop_lat", "stop_lon")
    ),
    "routes": TableSchema(("route_id",), ("route_id",), ("route_type", "agency_id")),
    "trips": TableSchema(
        ("trip_id", "route_id", "service_id"),
        ("trip_id",),
        ("route_id", "service_id", "direction_id"),
    ),
    "stop_times": TableSchema(
        ("trip_id", "stop_id", "stop_sequence"), ("trip_id", "stop_sequence")
    ),
    "calendar": TableSchema(("service_id", *WEEKDAYS, "start_date", "end_date")),
    "calendar_dates": TableSchema(("service_id", "date", "exception_type")),
    "frequencies": TableSchema(("trip_id", "start_time", "end_time", "headway_secs")),
    "shapes": TableSchema(
        ("shape_id", "shape_pt_lat", "shape_pt_lon", "shape_pt_sequence"),
        ("shape_id", "shape_pt_sequence"),
    ),
    "transfers": TableSchema(("transfer_type",)),
    "pathways": TableSchema(("from_stop_id", "to_stop_id")),
    "fare_attributes": TableSchema(("fare_id", "price"), ("fare_id",), ("price", "currency_type")),
    "fare_rules": TableSchema(("fare_id",)),
    "fare_products": TableSchema(("fare_product_id", "amount")),
    "fare_leg_rules": TableSchema(("fare_product_id",)),
    "fare_leg_join_rules": TableSchema(("from_network_id", "to_network_id")),
    "fare_transfer_rules": TableSchema(("fare_transfer_type",)),
    "rider_categories": TableSchema(("rider_category_id",)),
    "route_networks": TableSchema(("network_id", "route_id")),
    "stop_areas": TableSchema(("area_id", "stop_id")),
    "timeframes": TableSchema(("timeframe_group_id", "service_id")),
}
