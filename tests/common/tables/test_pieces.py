"""A table that is read in pieces gives the rows that it gives when read whole."""

import numpy as np
import pytest

from fareline.common.errors import InputError
from fareline.common.tables.delimited import decode, read_table
from fareline.common.tables.encoding import is_plain_utf8
from fareline.common.tables.pieces import LongTable, whole_lines

ROWS = "".join(f"{n},{'ab'[n % 2]},x\n" for n in range(30))
PLAIN = f"n,id,note\n{ROWS}"


def picked(data, size, scanned=False):
    def texts():
        blocks = (data[at : at + size] for at in range(0, len(data), size))
        return (decode(lines, "t.txt")[0].encode() for lines in whole_lines(blocks, "t.txt"))

    table, candidates = LongTable(texts, "t.txt", ["id"]), None
    if scanned:
        ids = np.concatenate([rows["id"] for rows in table.scan("id")])
        candidates = np.flatnonzero((ids == "a") | (np.arange(len(ids)) % 3 == 0))
    found = table.pick(["id"], lambda rows: rows["id"] == "a", candidates)
    parts, numbers = zip(*found, strict=True)
    return read_table(b"".join(parts).decode(), "t.txt", ["id"], np.concatenate(numbers))


@pytest.mark.parametrize("scanned", [False, True])
@pytest.mark.parametrize("size", [13, 64, 10_000])
@pytest.mark.parametrize(
    "data",
    [
        PLAIN.rstrip().encode(),
        PLAIN.replace("\n", "\r\n").encode("utf-8-sig") + b"\x1a",
        PLAIN.replace("\n", "\r").encode(),
        PLAIN.replace("\n", "\r\r\n").encode(),
        PLAIN.replace("x", "上").encode("utf-16"),
        PLAIN.replace(",", "\t").encode("utf-32"),
        PLAIN.replace(",", " , ").replace("id", "ID").encode(),
        PLAIN.replace(",a,", ',"a",').replace("x", "x,,").encode(),
        f"sep=;\nA title\n\n{PLAIN.replace(',', ';')}".encode(),
        f'{PLAIN}30,a,"a\nb, c\n\nd"\n31,a\n32\n33,a,5" wide\n34,b,"""\n"\n{ROWS}'.encode(),
    ],
)
def test_the_same_rows_with_the_same_numbers(data, size, scanned):
    whole = read_table(decode(data, "t.txt")[0], "t.txt", ["id"])
    assert len(whole) >= 30
    found = picked(data, size, scanned)
    assert found.to_dict("index") == whole[whole["id"] == "a"].to_dict("index")


@pytest.mark.parametrize("size", [64, 10_000])
@pytest.mark.parametrize(
    ("end", "message"),
    [
        (f'30,b,"open\n{ROWS}', "row 32: a quotation mark"),
        (f'30,b,"open\n{ROWS}31,b,closed"\n', "row 32: a quotation mark"),
        ("30,a,one,more\n", "row 32: there are more cells"),
    ],
)
def test_a_fault_is_named_by_its_row_in_the_file(end, message, size):
    with pytest.raises(InputError, match=message):
        picked(f"{PLAIN}{end}".encode(), size)


@pytest.mark.parametrize(
    ("data", "is_plain"),
    [
        ("Südtor,Łódź\n".encode(), True),
        ("Su\u0308dtor\n".encode(), False),
        ("Südtor\n".encode("utf-8-sig"), False),
        ("Ä,¿\n".encode("cp1252"), False),
        ("a\n".encode("utf-16-le"), False),
        (b"a\n\x1a", False),
    ],
)
def test_only_text_that_needs_no_mending_may_skip_decoding(data, is_plain):
    assert is_plain_utf8(data) == is_plain == (decode(data, "t.txt")[0].encode() == data)
