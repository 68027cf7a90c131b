import numpy as np
import pandas as pd
import pytest

from fareline.common.errors import InputError
from fareline.common.tables.delimited import decode, parse_numbers, read_rows, read_table


@pytest.mark.parametrize(
    ("encoding", "names"),
    [
        ("utf-8-sig", "Café,駅"),
        ("utf-16", "Café,駅"),
        ("utf-16-le", "Café,駅"),
        ("utf-16-be", "Café,駅"),
        ("utf-32", "Café,駅"),
        ("latin-1", "Estação,São João"),
        ("latin-1", "Été,À côté,Åby"),
        ("cp1252", "L’Église – 2 €"),
        ("big5", "天水圍站,元朗廣場"),
        ("big5", "中環"),
        ("shift_jis", "佐賀駅"),
        ("shift_jis", "バスセンター,市役所前"),
        ("gbk", "北京西站,天安门东,人民广场"),
        ("euc_kr", "서울역,시청,강남"),
        ("cp1251", "Вокзал,Площадь Ленина"),
    ],
)
def test_text_survives_its_encoding(encoding, names):
    text = f"first,second\n{names}\n"
    assert decode(text.encode(encoding), "x.csv")[0] == text


def test_accents_are_composed():
    assert decode("Cafe\u0301".encode(), "x.csv") == ("Caf\u00e9", "utf-8")


def test_a_stated_encoding_replaces_the_guess():
    assert decode("Łódź".encode("cp1250"), "x.csv", "cp1250") == ("Łódź", "cp1250")


@pytest.mark.parametrize(
    ("data", "encoding", "message"),
    [
        (b"a\n\xe9\n", "utf-8", r"x\.csv is not utf-8 text \(line 2\)"),
        (b"a", "klingon", "no text encoding called 'klingon'"),
        (b"a", "hex", "no text encoding called 'hex'"),
        (b"\x89PNG\r\n\x1a\n\0\0\0\rIHDR", None, "not a text file"),
    ],
)
def test_undecodable_bytes_are_refused(data, encoding, message):
    with pytest.raises(InputError, match=message):
        decode(data, "x.csv", encoding)


@pytest.mark.parametrize(
    "text",
    [
        'id,stop_name\n007,"a, b"\nNA,None\n',
        "id;stop_name\r\n007;a, b\r\nNA;None",
        "id\tstop_name\r007\ta, b\rNA\tNone\r",
        ' ID , Stop Name\n\n 007 , "a, b"\n,\nNA\u00a0,None\n\n',
        'id,stop_name,\n007,"a, b",,,\nNA,None\n',
        "sep=;\nid;stop_name\n007;a, b\nNA;None\n",
        'Stops, 2026\n\nid,stop_name\n007,"a, b"\nNA,None\n',
    ],
)
def test_a_table_reads_the_same_however_it_was_saved(text):
    table = read_table(text, "x.csv", expected=["id"])
    assert table.to_dict("list") == {"id": ["007", "NA"], "stop_name": ["a, b", "None"]}


def test_raw_rows_keep_titles_and_row_numbers():
    rows = read_rows("Title\n\n,a,b\nx,1\n", "x.csv")
    assert rows.T.to_dict("list") == {1: ["Title", "", ""], 3: ["", "a", "b"], 4: ["x", "1", ""]}


def test_a_quoted_line_break_stays_in_its_cell():
    table = read_table('id,note\n1,"one, two\nthree, four"\n', "x.csv")
    assert table["note"].tolist() == ["one, two\nthree, four"]


@pytest.mark.parametrize(
    ("text", "message"),
    [
        ("a,b\n" + "1,2\n" * 99 + "3,4,5,6\n", "row 101: there are more cells"),
        ('a,b\n1,2\n3,"four\n5,6\n', "row 3: a quotation mark"),
        ('a,b,c\n1,"two,3\n4,"five,6\n', "row 2: a quotation mark"),
        ("a,b,A\n1,2,3\n", "two different columns called a"),
    ],
)
def test_a_table_whose_cells_may_have_shifted_is_refused(text, message):
    with pytest.raises(InputError, match=message):
        read_table(text, "x.csv")


def column(cells):
    return pd.Series(cells, index=range(2, len(cells) + 2), name="trips", dtype=object)


@pytest.mark.parametrize(
    ("cells", "values"),
    [
        (["1.5", "", "-2e3", "1.234"], [1.5, np.nan, -2000, 1.234]),
        (["1,5", "1,234"], [1.5, 1.234]),
        (["0,125"], [0.125]),
        (["1.234,5", "2.000"], [1234.5, 2000]),
        (["1,234.5", "2,000"], [1234.5, 2000]),
        (["1,234,567"], [1234567]),
        (["1\u202f234", "1'000", "−３"], [1234, 1000, -3]),
    ],
)
def test_numbers_are_read_by_what_the_column_shows(cells, values):
    np.testing.assert_array_equal(parse_numbers(column(cells), "x.csv"), values)


@pytest.mark.parametrize(
    ("cell", "delimiter", "cause"),
    [
        ("1,234", ",", "is ambiguous"),
        ("1.234", ";", "is ambiguous"),
        ("nan", ",", "is not a number"),
        ("inf", ",", "is not a number"),
        ("1_0", ",", "is not a number"),
        ("1e999", ",", "is too large"),
    ],
)
def test_a_doubtful_number_is_refused_by_file_row_and_value(cell, delimiter, cause):
    with pytest.raises(InputError, match=f"x.csv, row 3: trips '{cell}' {cause}"):
        parse_numbers(column(["5", cell]), "x.csv", delimiter=delimiter)


def test_mixed_decimal_marks_are_refused():
    with pytest.raises(InputError, match="row 3: trips '2,5' marks its decimals differently"):
        parse_numbers(column(["1.5", "2,5"]), "x.csv")


def test_a_comma_is_decimal_where_thousands_are_never_marked():
    assert parse_numbers(column(["10,000"]), "x.csv", thousands=False) == [10]
