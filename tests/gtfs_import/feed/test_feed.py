"""Finding and reading a feed's files."""

import zipfile
from pathlib import Path

import pytest

from fareline.common.errors import InputError
from fareline.common.tables import delimited as text
from fareline.gtfs_import.feed import archive, read_feed
from support.feeds import write_files


def under(folder, files):
    return {f"{folder}/{name}": data for name, data in files.items()}


@pytest.mark.parametrize("outer", ["outer", "outer.zip"])
def test_a_feed_is_found_in_a_subfolder_or_an_inner_zip(load, town, clean, tmp_path, outer):
    inner = town.write(tmp_path / "inner.zip").read_bytes()
    zipped = write_files(tmp_path / f"1{outer}", {"feed.zip": inner, "README.txt": b"hello"})
    nested = write_files(tmp_path / f"2{outer}", under("a/b", town.files()))
    assert load(zipped).service() == load(nested).service() == clean


def test_tabs(load, town, clean, tmp_path):
    assert load(town.write(tmp_path / "feed", delimiter="\t")).service() == clean


@pytest.mark.parametrize(
    ("encoding", "name", "taken"),
    [
        ("big5", "天水圍站", "cp950"),
        ("shift_jis", "佐賀駅", "cp932"),
        ("latin-1", "Praça", "cp1252"),
    ],
)
def test_a_code_page_is_guessed_once_and_named(load, town, tmp_path, encoding, name, taken):
    for row in town.rows("stops", stop_id="A") + town.rows("stop_times", stop_id="A"):
        row["stop_id"] = name
    loaded = load(town.write(tmp_path / "feed.zip", encoding=encoding))
    assert loaded.pattern([name, *"BCD"]).departures == 8
    assert f"Read 2 files as {taken}" in loaded.warnings


def test_a_stated_encoding_applies_to_the_files_that_are_not_unicode(load, town, tmp_path):
    town.tables["stops"][0]["stop_name"] = town.tables["routes"][0]["route_short_name"] = "Łódź"
    files = town.files() | {"stops.txt": town.files("cp1250")["stops.txt"]}
    loaded = load(write_files(tmp_path / "feed.zip", files), encoding="cp1250")
    assert loaded.stops["stop_name"]["A"] == loaded.timetable.routes["short_name"][0] == "Łódź"


def test_a_name_cut_in_mid_character_spoils_no_other(load, town, tmp_path):
    for row in town.tables["stops"]:
        row["stop_name"] = "Café"
    files = town.files()
    files["stops.txt"] = files["stops.txt"].replace("é".encode(), b"\xc3", 1)
    loaded = load(write_files(tmp_path / "feed.zip", files))
    assert loaded.stops["stop_name"].tolist() == ["Caf\ufffd", *["Café"] * 4]
    assert "1 line of stops.txt with an unreadable character (line 2)" in loaded.warnings


def test_ids_and_names_stay_as_written(load, street):
    ids = ["007", "7", "1.10", "1.1", "a-b c", "NA"]
    for row, stop_id in zip(street.tables["stops"], ids, strict=True):
        row.update(stop_id=stop_id, stop_name="None")
    street.trip("1", ids)
    loaded = load(street)
    assert loaded.ids(loaded.patterns[0].stops) == ids
    assert set(loaded.stops["stop_name"]) == {"None"}


def test_repeated_and_reordered_rows_change_nothing(load, town, clean):
    town.tables = {name: rows[::-1] + rows for name, rows in town.tables.items()}
    loaded = load(town)
    assert loaded.service() == clean
    assert (
        "Left out 5 repeated rows of stops.txt (row 7, row 8, row 9 and 2 more)" in loaded.warnings
    )


def test_one_id_for_two_different_things_is_refused(load, town):
    town.stop("A", 9, 9)
    with pytest.raises(InputError, match=r"stops\.txt, row 7: stop_id 'A' is used again"):
        load(town)


def test_every_member_is_kept_for_exporting(town, tmp_path):
    files = town.files() | {"translations.txt": b"Language,text\nfr, oui\n", "x.geojson": b"{}"}
    feed = read_feed(write_files(tmp_path / "town.zip", files))
    assert (feed.name, feed.members) == ("town", files)
    assert feed.table("translations").to_dict("records") == [{"language": "fr", "text": "oui"}]
    assert feed.table("stops", "stop_id", "zone_id").iloc[0].tolist() == ["A", ""]


def test_a_broken_shapes_file_costs_only_the_shapes(load, town, clean, tmp_path):
    files = town.files() | {"shapes.txt": b"shape_id,oops\n1,2\n"}
    loaded = load(write_files(tmp_path / "feed.zip", files))
    assert loaded.service() == clean
    assert "Left out shapes.txt" in loaded.warnings


@pytest.mark.parametrize("table", ["stops", "routes", "trips", "stop_times", "calendar"])
def test_a_missing_file_is_named(load, town, table):
    del town.tables[table]
    with pytest.raises(InputError, match=f"{table}.txt"):
        load(town)


@pytest.mark.parametrize(("table", "column"), [("stops", "stop_lat"), ("trips", "service_id")])
def test_a_missing_column_is_named(load, town, table, column):
    for row in town.tables[table]:
        del row[column]
    with pytest.raises(InputError, match=f"{table}.txt has no {column} column"):
        load(town)


@pytest.mark.parametrize(
    ("damage", "message"),
    [
        (lambda data: b"<html>404</html>", "is not a zip file"),
        (lambda data: b"", "is not a zip file"),
        (lambda data: data[: len(data) // 2], "truncated or damaged"),
        (lambda data: data[:60] + bytes(20) + data[80:], "truncated or damaged"),
    ],
)
def test_a_bad_zip_is_refused(town, tmp_path, damage, message):
    path = town.write(tmp_path / "feed.zip")
    path.write_bytes(damage(path.read_bytes()))
    with pytest.raises(InputError, match=message):
        read_feed(path)


def test_two_feeds_in_one_zip_are_refused(town, tmp_path):
    files = under("bus", town.files()) | under("rail", town.files())
    with pytest.raises(InputError, match=r"holds 2 feeds \(bus, rail\)"):
        read_feed(write_files(tmp_path / "both.zip", files))
    with pytest.raises(InputError, match=r"holds 2 feeds \(a.zip, b.zip\)"):
        read_feed(write_files(tmp_path / "zips.zip", {"a.zip": b"", "b.zip": b""}))


def test_an_address_is_not_fetched():
    with pytest.raises(InputError, match=r"no file or folder .* Download the feed first"):
        read_feed(Path("https://feeds.invalid/gtfs.zip"))


def test_no_member_is_written_to_disk(town, tmp_path, monkeypatch):
    work = tmp_path / "work"
    work.mkdir()
    monkeypatch.chdir(work)
    path = town.write(work / "feed.zip")
    with zipfile.ZipFile(path, "a") as feed:
        feed.writestr("../escaped.txt", "x")
    assert "escaped.txt" not in read_feed(path).members
    assert sorted(tmp_path.rglob("*")) == [work, path]


def test_size_is_checked_before_unpacking(town, tmp_path, monkeypatch):
    monkeypatch.setattr(archive, "MAX_UNPACKED_BYTES", 1_000_000)
    path = write_files(tmp_path / "big.zip", town.files() | {"shapes.txt": bytes(3_000_000)})
    with pytest.raises(InputError, match="unpacks to 3 MB and the limit is 1 MB"):
        read_feed(path)


def test_filler_is_refused_before_unpacking(town, tmp_path):
    path = write_files(tmp_path / "big.zip", town.files() | {"shapes.txt": b"\n" * 60_000_000})
    with pytest.raises(InputError, match=r"shapes\.txt in big\.zip unpacks to 60 MB"):
        read_feed(path)


def test_a_wide_header_over_many_rows_is_refused_before_it_fills_memory():
    with pytest.raises(InputError, match=r"limit is .* cells"):
        text.read_rows("a," * 10_000 + "\n" * 100_000, "stops.txt")
