"""Each file holds 10 riders an hour on weekdays, 07:00-09:00, among others that must not count."""

import datetime as dt

import pytest

from fareline.common.errors import InputError
from fareline.gtfs_import.window import Period, Window
from fareline.pipeline.demand.readers.reader_setup import NotCoveredError
from fareline.pipeline.demand.readers.rider_file import TimeBasis
from support.feeds import WEDNESDAY

SATURDAY, SUNDAY = dt.date(2026, 3, 14), dt.date(2026, 3, 15)
TIMES = {
    "hours": "hour|6,99|7,8|8,12|9,99",
    "hours ending": "Hour Ending|7,99|8,8|9,12|10,99",
    "hours with am": "Hour|6 AM,99|7 AM,8|8 AM,12|7 PM,99|Total,218",
    "hour ranges": "Heure|06:00-06:59,99|07:00-07:59,8|08:00-08:59,12",
    "bare ranges": "Time band|0600-0700,99|0700-0900,20|0900-1500,99",
    "quarters": "when|06:45,99|07:00,5|08:45,15|09:00,99",
    "hhmm": "start_time|645,99|700,5|845,15|1730,99",
    "seconds": "departure_time|25199,99|25200,5|32399,15|32400,99",
    "parts of a day": "Start Time|0.25,99|0.3125,20|0.5,99",
    "from and to": "from,to|06:00,08:00,20|08:00,09:00,10|09:00,10:00,99",
    "named with hours": "Period|AM Peak (6-9am),30|Midday (9am-3pm),99|PM Peak (3-6pm),99",
    "days with hours": "time|Weekday (7am-8:59:59am),20|Weekday (9am-3pm),99|Weekend,99",
    "long band": "start_time,end_time|04:00:00,23:59:59,40",
    "day types": "Day,hour|Weekday,7,20|Weekday,8,0|Saturday,7,99|Sunday/Holiday,8,99",
    "day codes": "daytype,hour|W,7,12|W,8,8|A,7,99|U,7,99",
    "weekdays": "dow,hour|Mon,7,10|Tue,7,30|Mon,8,0|Sat,7,99",
    "unequal groups of days": "Days,Time|Mon-Thu,7-9am,15|Friday,7-9am,40|Sat,7-9am,99",
    "dates": "date,hour|2026-03-09,7,10|2026-03-10,8,30|2026-03-14,7,99",
    "a holiday": "date,hour|2026-05-22,7,10|2026-05-25,7,1|2026-05-26,8,30",
    "a holiday by its type": "date,daytype,hour|20260309,W,7,9|20260309,W,8,11|20260310,U,7,1",
    "american dates": "date,hour|3/9/2026,7,10|3/13/2026,8,30|3/14/2026,7,99",
    "dates near the study": "date,hour|09/03/2026,7,10|10/03/2026,8,30|07/03/2026,7,99",
    "written dates": 'Day,Hour|"Monday, March 9, 2026",7,10|10-Mar-26,8,30|14 March 2026,7,99',
    "spreadsheet dates": "Date,Hour|46090,7,10|46091,8,30|46095,7,99",
    "dates in parts": "year,month,day,hour|2026,3,9,7,10|2026,3,10,8,30|2026,3,14,7,99",
    "timestamps": "ts|03/13/2026 07:00:00 AM,8|03/13/2026 08:00:00 AM,12|03/13/2026 07:00:00 PM,99",
    "utc": "ts|2026-03-11T07:00:00Z,99|2026-03-11T11:00:00Z,8|2026-03-11T12:00:00Z,12",
    "epoch": "timestamp|1773212400,99|1773226800,8|1773230400,12",
    "spreadsheet stamps": "time|46092.25,99|46092.3125,20|46095.3125,99",
    "a day that ends after midnight": "ts|2026-03-11 07:30,20|2026-03-12 00:40,99",
    "two spellings": "day_type,hour|WEEKDAY,7,8|Weekday,8,12",
    "a row of totals": "date,hour|2026-03-11,7.0,8|2026-03-11,8.0,12|Total,15,20",
    "month's totals": "month,day_type,hour|2026-03,WEEKDAY,7,220|2026-03,WEEKDAY,8,220",
    "months of weekdays": "yyyymm,day,time|202601,Weekday,7-9am,540|202602,Weekday,7-9am,300",
    "the month studied": "Month,Time|Feb 2026,7-9am,9|Mar 2026,7-9am,620",
    "months as first days": "date,time|2026-02-01,7-9am,9|2026-03-01,7-9am,620",
    "weeks": "week_ending,time|2026-03-08,7-9am,130|2026-03-15,7-9am,150",
    "a span": "start_date,end_date,day_type,time|2026-03-02,2026-03-13,weekday,7-9am,200",
    "the year studied": "YearAssignment,Time|2025,7-9am,99|2026,7-9am,20",
    "whole days": "date|2026-03-09,30|2026-03-10,50|2026-03-14,99",
    "an average weekday": "Service Day|Average Weekday,40|Average Saturday,99",
}


def period(date, window="07:00-09:00"):
    return Period("", date, Window.parse(window), 1)


def with_places(layout, table):
    header, *rows = layout.split("|")
    names, places = ("stop_id,boardings", "A") if table == "counts" else ("o,d,trips", "A,D")
    cells = (row.rpartition(",") for row in rows)
    return "|".join([f"{header},{names}", *(f"{when},{places},{n}" for when, _, n in cells)])


@pytest.mark.parametrize("table", ["counts", "demand"])
@pytest.mark.parametrize("layout", TIMES)
def test_rows_are_kept_by_their_time(reader, layout, table):
    assert reader.total(table, with_places(TIMES[layout], table)) == pytest.approx(10)


@pytest.mark.parametrize(
    "table",
    [
        "stop,Weekday Ons,Weekday Offs,Saturday Ons,Saturday Offs|A,40,1,99,1",
        "Stop,Weekday,Saturday,Sunday|A,40,99,99",
        "Stop,Boardings,,Alightings,|,Weekday,Sat,Weekday,Sat|A,40,99,1,1|B,0,0,1,1",
        "Stop,Saturday,,Weekday,|,On,Off,On,Off|A,99,1,40,1|B,1,1,0,1",
        "Station,06:00,07:00,08:00,09:00,Total|A,99,8,12,99,218",
        "Station,Total,AM Peak,0645-0700,0700-0715,0845-0900|A,218,119,99,8,12",
        "pt_code,tap_out_volume,tap_in_volume|A,99,10",
        "stop,boardings,boardings_2019,boardings_2020|A,10,99,99",
        "Station,6,7,8,9|A,99,8,12,99",
        "stop_id,date,h06,h07,h08|A,2026-03-11,99,8,12|A,2026-03-14,9,9,9",
        "Route,Feb 2026,Mar 2026|1,99,1240",
        "Route,2026-03-10,2026-03-11,2026-03-14|1,30,50,99",
        "Stop,Boardings 2025,Boardings 2026|A,99,10",
        "Month,Stop,Avg Weekday Boardings|March 2026,A,40",
        "Route,Annual Boardings|1,14560",
        "Average Saturday and weekday riders an hour|Stop,Boardings|A,10",
        "Average weekday|Stop,Boardings|A,40",
        "Printed Monday 2026-03-02|Stop,Boardings|A,10",
        "day_type,stop,boardings_per_hour|Weekday,A,10|Sunday,A,99",
        "hour,stop,boardings_per_hour|7,A,8|8,A,12|9,A,99",
        "stop,front_door_on,rear_door_on|A,6,4",
        "Stop,Month,Avg Weekday Ons|A,Jan 2026,40|stop a,Feb 2026,40",
        "Date,Stop,Ons|2026-03-11,A,40|Source: the counters",
        "stop,door,boardings|A,front,6|A,rear,4|A,Total,10",
        "2026-03-11,7,A,8|2026-03-11,8,A,12|2026-03-11,9,A,99",
    ],
)
def test_headings_and_titles_can_hold_the_time(reader, table):
    assert reader.total("counts", table) == pytest.approx(10)


def test_the_sentence_says_what_was_kept(reader):
    reader.total("demand", with_places(TIMES["month's totals"] + "|2026-03,SAT,7,9", "demand"))
    assert reader.hourly.kept == (
        "file.csv, weekdays of March 2026, 07:00-09:00: 2 of 3 rows, totals averaged over 22 days, "
        "divided by 2 hours."
    )
    reader.total("counts", with_places(TIMES["whole days"], "counts"))
    assert "as the feed's departures are (50.0% of all leave in 07:00-09:00)" in reader.said


def test_a_day_without_rows_is_empty_for_a_pair_but_uncounted_for_a_busy_stop(reader):
    rows = "2026-03-09,7-9am,A,D,40|2026-03-09,7-9am,B,D,2|2026-03-10,7-9am,C,D,20"
    assert reader.total("demand", f"date,time,from,to,trips|{rows}") == pytest.approx(62 / 4)
    total = reader.total("counts", f"date,time,stop,x,boardings|{rows}")
    assert total == pytest.approx(20 + 0.5 + 10)


def test_a_file_that_covers_part_of_the_window_stands_for_all_of_it(reader):
    assert reader.total("counts", "hour,stop,boardings|6,A,99|7,A,10") == pytest.approx(10)
    assert "covers only 06:00-08:00, with 50% of the departures" in reader.said


def test_each_tap_is_a_trip(reader):
    taps = "|".join(f"{n},2026-03-1{n % 2} 0{6 + n % 4}:59:59,A,D,2.5,adult" for n in range(80))
    header = "card_id,tap_on_time,tap_on_stop,tap_off_stop,fare,product"
    assert reader.total("demand", f"{header}|{taps}") == pytest.approx(10)
    assert reader.total("counts", f"{header}|{taps}") == pytest.approx(10)


@pytest.mark.parametrize(
    ("column", "cell", "total"), [("date", 20260311, 0.5), ("x", 20260311, 0.5), ("x_id", 7, 2)]
)
def test_a_date_or_an_id_is_not_a_number_of_trips(reader, column, cell, total):
    assert reader.total("demand", f"origin,destination,{column}|A,D,{cell}|A,D,{cell}") == total


@pytest.mark.parametrize("column", ["number", "num_trips", "No. of journeys", "n"])
def test_a_number_is_not_an_id(reader, column):
    assert reader.total("demand", f"origin,destination,{column}|A,D,10") == 10


def test_minutes_of_travel_are_not_a_time_of_day(reader):
    table = "origin,destination,trips,time,travel_time|A,D,6,12,00:12:00|D,A,4,7,00:07:00"
    assert reader.total("demand", table) == 10


def test_one_reading_serves_several_periods(reader):
    file = reader.open("demand", with_places(TIMES["day types"] + "|Weekday,0,6", "demand"))
    assert file.basis == TimeBasis("times", frozenset({"weekday", "saturday", "sunday"}), ())
    file.path.unlink()

    def trips(date, window):
        return file.hourly(period(date, window)).figures["trips"].sum()

    assert trips(WEDNESDAY, "07:00-08:00") == 20
    assert trips(WEDNESDAY, "08:00-09:00") == 0
    assert trips(WEDNESDAY, "23:00-01:00") == 3
    assert trips(SATURDAY, "07:00-08:00") == 99
    with pytest.raises(NotCoveredError, match="no rows for 12:00-14:00"):
        trips(WEDNESDAY, "12:00-14:00")


def test_whole_days_add_up_again_over_their_periods(reader):
    file = reader.open("counts", "route,weekday_boardings|1,300|2,100")
    assert file.basis == TimeBasis("days", frozenset({"weekday"}), ())
    windows = [Window.parse(text) for text in ("04:00-07:10", "07:10-09:00", "09:00-04:00")]
    riders = (file.hourly(period(WEDNESDAY, str(one))).figures * one.hours for one in windows)
    assert list(sum(riders)["boardings"]) == pytest.approx([300, 100])
    with pytest.raises(NotCoveredError, match="no rows for Sundays, only for weekdays"):
        file.hourly(period(SUNDAY))
    assert reader.open("counts", "route,boardings|1,3").basis == TimeBasis("none", None, ())


@pytest.mark.parametrize(
    "table", ["period,stop,ons|Early,A,10|AM,A,20|PM,A,99", "stop,Early,AM,PM|A,10,20,99"]
)
def test_named_periods_can_be_mapped_onto_a_window(reader, table):
    file = reader.open("counts", table)
    assert file.basis.hours == "periods" and len(file.basis.period_names) == 3
    morning = period(WEDNESDAY, "06:00-09:00")
    assert file.hourly(morning, ["early", "AM"]).figures["boardings"].sum() == pytest.approx(10)
    with pytest.raises(NotCoveredError, match="no period called Night"):
        file.hourly(period(WEDNESDAY), ["Night"])


@pytest.mark.parametrize(
    ("table", "message"),
    [
        ("period|AM,1|PM,2", "--counts-where period=AM, and set counts_scale"),
        ("Signup|Fall 2024,1|Fall 2025,2", '--counts-where "Signup=Fall 2025"'),
        ("hour|early,1|later,2", "values of hour .* are not understood"),
        ("day|Weekday in term,1|Weekday out of term,2", "differ in day"),
        ("day_type|Saturday,1", "no rows for weekdays, only for Saturdays"),
        ("date|01/02/2024,1|02/02/2024,2", "--counts-roles date=date_dmy"),
        ("|".join(["date", *(f"2026-03-0{n},1" for n in range(2, 7)), "soon,1"]), "row 7: date"),
    ],
)
def test_what_time_leaves_open_is_refused(reader, table, message):
    with pytest.raises(InputError, match=message):
        reader.total("counts", with_places(table, "counts"))
