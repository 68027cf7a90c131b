import openpyxl
import pandas as pd
import pyogrio
import pytest

from fareline.common.tables.cells import unguard
from fareline.pipeline.exports import tables, write_exports
from fareline.pipeline.results import PERIOD_TABLES
from fareline.pipeline.results.periods import annual_plans
from support.feeds import small_town
from support.outputs import SAMPLE_TOWN, optimised, solve
from support.shared import shared

pytestmark = pytest.mark.slow

IDS = dict.fromkeys(["route_id", "stop_id", "origin", "destination"], str)


@pytest.fixture(scope="module")
def exported(tmp_path_factory):
    folder = tmp_path_factory.mktemp("tables")
    assert write_exports(optimised(SAMPLE_TOWN)[1], ["xlsx", "csv"], None, folder) == []
    return folder


def test_the_workbook_holds_every_plan_and_what_was_assumed(exported):
    _, results = optimised(SAMPLE_TOWN)
    sheets = pd.read_excel(exported / "results.xlsx", sheet_name=None, dtype=IDS)
    assert set(results.summary["assumed"]) < set(sheets["notes"]["note"])
    for name, totals in results.summary["plans"].items():
        assert sheets["routes"].query("plan == @name")["profit"].sum() == pytest.approx(
            totals["profit"]
        )
        assert sheets["pairs"][f"trips_{name}"].sum() == pytest.approx(totals["trips"])
        assert sheets["plans"].set_index("plan")["fleet"][name] == pytest.approx(totals["fleet"])


def test_the_fare_table_has_a_row_for_each_section(exported):
    stops = optimised(SAMPLE_TOWN)[1].plans["sectional"].fare_stops
    table = pd.read_csv(exported / "sectional_csv/fare_table.csv", dtype=IDS)
    starts = stops.loc[stops["section_start"], ["route_id", "stop_name", "fare"]]
    assert table[["route_id", "first_stop_name", "fare"]].values.tolist() == starts.values.tolist()


def test_text_never_becomes_a_formula(tmp_path):
    town, names = small_town(), ["=1+1", "#N/A", "@SUM(A1)", "-2+3", "007"]
    for stop, name in zip(town.tables["stops"], names, strict=True):
        stop["stop_name"] = name
    town.tables["routes"][0]["route_short_name"] = "bell\x07"
    write_exports(solve(town.write(tmp_path / "town.zip"))[1], ["xlsx", "csv"], None, tmp_path)

    book = openpyxl.load_workbook(tmp_path / "results.xlsx")
    assert [cell.value for cell in book["stops"]["C"][1:]] == names
    kinds = {cell.data_type for sheet in book for row in sheet.rows for cell in row}
    assert kinds.isdisjoint("fe")
    cells = pd.read_csv(tmp_path / "today_csv/stops.csv", dtype=str, na_filter=False)["stop_name"]
    assert not cells.str.match("[=@+-]").any()
    assert list(map(unguard, cells)) == names


def test_a_network_file_exports_tables_and_a_full_sheet_says_so(tmp_path, monkeypatch):
    _, results = solve(shared("reference/mandl.json"))
    monkeypatch.setattr(tables, "MOST_ROWS", 100)
    (warning,) = write_exports(results, ["xlsx", "csv"], None, tmp_path)
    pairs = pd.read_csv(tmp_path / "today_csv/pairs.csv")
    assert f"lacks the last {len(pairs) - 100} of pairs" in warning
    kept = pd.read_excel(tmp_path / "results.xlsx", "pairs")["trips_today"]
    assert list(kept) == pytest.approx(list(pairs["trips"].nlargest(100)))


def test_a_plan_named_year_is_scaled_to_a_year_like_any_other(tmp_path):
    plans = [tmp_path / "year.csv", tmp_path / "other.csv"]
    for path in plans:
        path.write_text("route_id,fare\n1,2\n")
    periods = {"peak": {"window": "07:00-09:00", "days_per_year": 250}}
    _, results = solve(small_town().write(tmp_path / "town.zip"), periods=periods, plan=plans)
    revenue = pytest.approx(500 * results.summary["plans"]["year"]["revenue"])
    assert annual_plans(results)["year"].routes["revenue"].sum() == revenue

    write_exports(results, ["xlsx"], None, tmp_path)
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)
    for title in ("plans", "periods", "routes"):
        assert sheets[title].query("plan == 'year'")["year_revenue"].sum() == revenue


def test_a_lone_period_is_named_for_the_writers_but_not_for_users(exported):
    _, results = optimised(SAMPLE_TOWN)
    for name in PERIOD_TABLES:
        public, named = (getattr(one["flat"], name) for one in (results.plans, results.by_period))
        assert set(named["period"]) == {"window"}
        assert list(named.columns.drop("period")) == list(public)
        assert "period" not in pd.read_csv(exported / f"flat_csv/{name}.csv")


def test_a_year_has_annual_figures_by_period_and_class_and_every_column_is_described(tmp_path):
    periods = {
        "peak": {"window": "07:00-09:00", "days_per_year": 250},
        "sunday": {"day": "sunday", "window": "06:00-10:00", "days_per_year": 50},
    }
    classes = {"child": {"share": 0.2, "fare_factor": 0.5}}
    source = small_town().write(tmp_path / "town.zip")
    _, results = solve(source, periods=periods, classes=classes, what_if={"1": {"fare": 2}})
    write_exports(results, ["xlsx", "csv", "shp"], None, tmp_path)
    sheets = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)
    revenue = pytest.approx(results.summary["plans"]["what_if"]["year"]["revenue"])
    for title in ("plans", "periods", "classes", "routes"):
        assert sheets[title].query("plan == 'what_if'")["year_revenue"].sum() == revenue
    for path in ("what_if_csv/routes.csv", "what_if_shp/periods.csv", "what_if_shp/classes.csv"):
        assert pd.read_csv(tmp_path / path)["year_revenue"].sum() == revenue
    routes = pyogrio.read_dataframe(tmp_path / "what_if_shp/routes.shp")
    assert (routes["y_rev"].sum(), set(routes["period"])) == (revenue, set(periods))
    assert list(pd.read_csv(tmp_path / "periods.csv")["hours_per_year"]) == [500, 200] * 2
    fares = pd.read_csv(tmp_path / "what_if_csv/fare_table.csv")
    assert list(fares["period"]) == list(routes["period"])
    for fields in (sheets["fields"], *map(pd.read_csv, tmp_path.glob("what_if_*/fields.csv"))):
        assert list(fields["column"][fields["meaning"].isna()]) == []
