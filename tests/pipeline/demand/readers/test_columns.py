"""Filters, roles, and the habits of spreadsheets and of large files."""

import gzip

import duckdb
import openpyxl
import pytest

from fareline.common.errors import InputError
from fareline.common.tables import files, grid
from fareline.pipeline.demand.readers.places import find_routes, find_stops

WAVES = "wave,stop,boardings|1,A,6|1,B,4|2,A,20|2,B,30"
HOURS = "date,hour,origin,destination,trips|2026-03-10,7,A,D,30|2026-03-11,8,A,D,10|"
HOURS += "2026-03-11,9,D,A,99|2026-03-14,7,A,D,99"


def test_a_column_that_is_not_understood_is_never_added_across(reader):
    with pytest.raises(InputError, match=r"differ in wave \(1, 2\).* --counts-where wave=1;"):
        reader.total("counts", WAVES)
    assert reader.total("counts", WAVES, counts_where="wave=1") == 10
    assert reader.total("counts", WAVES, counts_where={"Wave": [1, 2]}) == 60
    assert reader.total("counts", WAVES, counts_roles="wave=part") == 60
    assert reader.total("counts", "wave,stop,boardings|1,A,6|2,B,4") == 10


@pytest.mark.parametrize("column", ["Route No", "Direction", "trip_number", "Door"])
def test_routes_directions_trips_and_doors_add_up(reader, column):
    assert reader.total("counts", f"{column},stop,boardings|x,A,6|y,A,4") == 10
    assert reader.total("demand", f"{column},from,to,trips|x,A,D,6|y,A,D,4") == 10


def test_a_period_beside_hours_is_not_added_across(reader):
    with pytest.raises(InputError, match=r"differ in period \(before, after\)"):
        reader.total("counts", "period,hour,stop,ons|before,7,A,1|after,7,A,2")


def test_a_scale_with_no_filter_adds_all_rows_and_names_the_columns(reader):
    assert reader.total("counts", WAVES, counts_scale=1) == 60
    assert "differ in wave (1, 2)" in reader.said
    assert reader.total("demand", HOURS, demand_scale=0.5) == 119
    assert "differ in date" in reader.said and "differ in hour" in reader.said


@pytest.mark.parametrize(
    ("settings", "total"),
    [
        ({"demand_where": "date=2026-03"}, 10),
        ({"demand_where": "date=2026-03-01..2026-03-10"}, 30),
        ({"demand_where": "origin=A", "demand_scale": 1.5}, 15),
        ({"demand_where": ["hour=7", "hour=8"], "demand_scale": 0.5}, 10),
        ({"demand_where": "hour=9"}, 99),
        ({"demand_where": "date=2026-03-14"}, 99),
    ],
)
def test_filters_and_scales_together(reader, settings, total):
    assert reader.total("demand", HOURS, **settings) == pytest.approx(total)


def test_a_chosen_period_with_no_scale_is_taken_for_the_window(reader):
    assert reader.total("counts", "tod,stop,on|2-AM,A,20|3-PM,A,9", counts_where="tod=am") == 10
    assert "does not say how long 2-AM lasts" in reader.said


@pytest.mark.parametrize(
    ("settings", "message"),
    [
        ({"counts_where": "wave=3"}, "has '3' in wave, whose values are 1, 2"),
        ({"counts_where": "tide=1"}, "the columns of file.csv are wave, stop, boardings"),
        ({"counts_roles": "wave=colour"}, "'colour' is not one of stop, route"),
    ],
)
def test_bad_choices_are_refused(reader, settings, message):
    with pytest.raises(InputError, match=message):
        reader.total("counts", WAVES, **settings)


def test_roles_name_the_columns_of_another_language(reader):
    roles = ["Päivä=date", "Tunti=hour", "Pysäkki=stop", "Nousut=boardings"]
    table = "Päivä;Tunti;Pysäkki;Nousut|11.3.2026;7;A;8,5|11.3.2026;8;A;11,5|14.3.2026;7;A;99"
    assert reader.total("counts", table, counts_roles=roles) == 10


@pytest.mark.parametrize(
    ("table", "total"),
    [
        ('stop,boardings|A,"1,100"|B,850', 1950),
        ("stop;boardings|A;1.100|B;850", 1950),
        ('stop,boardings,load_avg|A,"1,100",2.5', 1100),
        ("stop;boardings;dwell|A;1,100;2,5", 1.1),
        ("A,6,1|B,4,9", 10),
        ("Stop Name,Stop ID,Ons,Load,|,,,Avg,Max|x,A,6,1,2|y,B,4,1,2", 10),
    ],
)
def test_spreadsheet_habits(reader, table, total):
    assert reader.total("counts", table) == pytest.approx(total)


def test_thousands_that_nothing_settles_are_refused(reader):
    with pytest.raises(InputError, match="ambiguous"):
        reader.total("counts", 'stop,boardings|A,"1,100"|B,8')


def test_only_an_outline_is_filled_down(reader):
    reader.total("counts", "route,dir,stop,on|1,N,A,1|,,B,1|,S,B,1|2,N,B,1|,,C,1|2 Total,,,2")
    assert list(reader.hourly.labels["route"]) == ["1", "1", "2", "2", "2 Total"]
    reader.total("counts", "on,stop,route|1,A,1|1,B,|1,C,|1,B,2|1,E,")
    assert list(reader.hourly.labels["route"]) == ["1", "1", "1", "2", "2"]
    reader.total("demand", "origin,destination,trips|A,B,1|A,C,1|,D,1")
    assert list(reader.hourly.labels["origin"]) == ["A", "A", ""]


def test_labels_with_a_code_and_a_name(reader):
    stops, routes = reader.timetable.stops, reader.timetable.routes
    found = find_routes(["1-Otterby", "2 Harbour", "1 Total", "3-None"], routes, "route", "").rows
    assert found == {"1-Otterby": (0,), "2 Harbour": (1,)}
    found = find_stops(["B - Market", "3-Stop D", "Quay (E)", "4-Quay"], stops, None, "", "").rows
    ids = {label: stops["stop_id"][row] for label, (row,) in found.items()}
    assert ids == {"B - Market": "B", "3-Stop D": "D", "Quay (E)": "E"}


def test_the_sheet_that_fits_the_day_is_read(reader, tmp_path):
    workbook = openpyxl.Workbook()
    for name, trips in ("Total Trips", 999), ("Avg Saturday", 99), ("Avg Weekday", 40):
        sheet = workbook.create_sheet(name)
        for row in (
            [None, "# of Exits", "# of Exits"],
            ["Exit Station", "A", "D"],
            ["A", None, trips],
            ["D", 0, 0],
        ):
            sheet.append(row)
    workbook.save(path := tmp_path / "od.xlsx")
    assert reader.total("demand", path) == 10
    assert reader.hourly.labels.to_numpy().tolist() == [["D", "A"]]
    assert reader.open("demand", path).basis.day_types == {"weekday", "saturday"}


@pytest.mark.parametrize("name", ["od.csv", "od.csv.gz", "od[1].parquet", "utf-16.csv"])
def test_large_files_give_the_same_figures(reader, tmp_path, monkeypatch, name):
    monkeypatch.setattr(files, "LARGE_BYTES", 0)
    monkeypatch.setattr(grid, "_PIECE_ROWS", 2048)
    header, *rows = HOURS.split("|")
    text = "\n".join([header, *(row for row in rows for _ in range(1000))]) + "\n"
    path = tmp_path / name
    if name.endswith("parquet"):
        (plain := tmp_path / "plain.csv").write_text(text)
        with duckdb.connect() as database:
            database.read_csv(str(plain)).write_parquet(str(path))
    else:
        data = f"Trips by hour\n\n{text}\n".encode("utf-16" if "16" in name else "utf-8-sig")
        path.write_bytes(gzip.compress(data) if name.endswith("gz") else data)
    assert reader.total("demand", path) == pytest.approx(10_000)


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", b"o,d,trips\n" + b"A,D,1\n" * 300 + b"A,D,1,5\n", "row 302: there are more"),
        ("t.csv", b"o,d,trips\n" + b"A,D,1\n" * 300 + b"A,D,x\n", "row 302: trips 'x' is not"),
        ("t.csv.gz", gzip.compress(b"o,d,trips\nA,D,1\n")[:-9], "truncated"),
        ("t.parquet", b"o,d,trips\n", "cannot be read as a Parquet file"),
    ],
    ids=["long row", "no number", "cut short", "not Parquet"],
)
def test_bad_large_files_are_refused(reader, tmp_path, monkeypatch, name, content, message):
    monkeypatch.setattr(files, "LARGE_BYTES", 0)
    (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        reader.total("demand", tmp_path / name)
