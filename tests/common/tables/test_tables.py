import geopandas as gpd
import numpy as np
import openpyxl
import pytest

from fareline.common import tables
from fareline.common.errors import InputError
from fareline.common.tables.labels import is_total, match_ids, match_names, match_stems


def write_workbook(path, rows):
    workbook = openpyxl.Workbook()
    for row in rows:
        workbook.active.append(row)
    workbook.save(path)
    return path


def test_a_workbook_keeps_its_ids_and_row_numbers(tmp_path):
    rows = [["Costs, 2026"], [], ["Route ID", "Fare"], ["007", 1.234], [12.0, None], ["a;b", "x"]]
    table = tables.read_table(write_workbook(tmp_path / "t.xlsx", rows), ["route_id"])
    assert list(table["route_id"]) == ["007", "12", "a;b"]
    np.testing.assert_equal(tables.read_numbers(table.head(2), "fare"), [1.234, np.nan])
    with pytest.raises(InputError, match=r"t.xlsx, row 6: fare 'x' is not a number"):
        tables.read_numbers(table, "fare")


def test_a_sheet_of_notes_is_passed_over_and_a_second_table_is_mentioned(tmp_path):
    workbook, warnings = openpyxl.Workbook(), []
    workbook.active.append(["Read me first"])
    for day, fare in (("Monday", 2), ("Sunday", 1)):
        sheet = workbook.create_sheet(day)
        sheet.append(["route_id", "fare"])
        sheet.append(["7", fare])
    workbook.save(path := tmp_path / "t.xlsx")
    assert list(tables.read_table(path, warn=warnings.append)["fare"]) == ["2"]
    assert warnings == ["t.xlsx has 2 sheets of tables; only Monday is read."]
    assert list(tables.read_table(path, sheet="sunday")["fare"]) == ["1"]


def test_a_layer_is_a_table(tmp_path):
    layer = {"route_id": ["007", "NA"], "fare": [2.5, None]}
    points = gpd.points_from_xy([0, 1], [0, 1], crs=4326)
    gpd.GeoDataFrame(layer, geometry=points).to_file(tmp_path / "t.gpkg")
    table = tables.read_table(tmp_path / "t.gpkg")
    assert table.to_dict("list") == {"route_id": ["007", "NA"], "fare": ["2.5", ""]}


def test_a_guessed_code_page_is_said(tmp_path):
    (tmp_path / "t.csv").write_bytes("stop;fare\nCafé du Nord;1,5\n".encode("cp1252"))
    warnings = []
    table = tables.read_table(tmp_path / "t.csv", warn=warnings.append)
    assert (table.loc[2, "stop"], tables.read_numbers(table, "fare")[0]) == ("Café du Nord", 1.5)
    assert "cp1252" in warnings[0]


@pytest.mark.parametrize(
    ("name", "content", "message"),
    [
        ("t.csv", None, "does not exist"),
        ("t.csv", b"", "has no rows"),
        ("t.csv", b"fare\n-1\n", "row 2: fare '-1' is negative"),
        ("t.xlsx", b"fare\n1\n", "cannot be read as an xlsx"),
        ("t.xls", b"fare\n1\n", "save it as xlsx"),
        ("t.gpkg", b"fare\n1\n", "cannot be read as a vector"),
    ],
)
def test_bad_files_are_refused(tmp_path, name, content, message):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(InputError, match=message):
        tables.read_numbers(tables.read_table(tmp_path / name), "fare")


def test_an_id_is_matched_loosely_only_where_that_leaves_no_doubt():
    found = match_ids(["7", "ab", "01", "1", "2.0", "1.1"], ["007", "AB", "01", "001", "2", "1.10"])
    assert found == {"7": (0,), "ab": (1,), "01": (2,), "2.0": (4,)}


def test_names_may_lack_the_word_that_all_stops_have():
    names = ["Élan Ave Metro", "Park Metro", "South Park Metro", "Dock Metro"]
    assert match_names(["elan avenue", "Park", "South"], names) == {
        "elan avenue": (0,),
        "Park": (1,),
    }


def test_totals_are_told_from_places():
    assert all(map(is_total, ["Total", "TOTAL:", "Grand total", "All stops", "Exits", "合計"]))
    assert not any(map(is_total, ["Totnes", "Summer St", "Allston", ""]))


def test_an_ending_that_only_some_names_have_may_be_left_out():
    names = ["Elm Rail Station", "Oak Rail Station", "South Oak Rail", "Ash", "Fir Park", "Yew"]
    found = match_stems(["Elm", "Oak", "Ash Rail Station", "Fir", "South"], names)
    assert found == {"Elm": (0,), "Oak": (1,), "Ash Rail Station": (3,)}
