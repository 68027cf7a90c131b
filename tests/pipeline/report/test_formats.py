import numpy as np
import pytest

from fareline.common.wording import listed
from fareline.pipeline.report.formats import Money, change, number, signed
from fareline.pipeline.report.maps import fare_bands


@pytest.mark.parametrize(
    ("value", "shown"),
    [
        (1234.5, "1,230"),
        (4_526_214, "4.53 million"),
        (99.96, "100"),
        (-7.25, "−7.2"),
        (0.034, "0.03"),
        (-1e-9, "0"),
        (None, "–"),
    ],
)
def test_numbers_keep_few_digits(value, shown):
    assert number(value) == shown


def test_changes_carry_their_sign():
    assert [signed(5), signed(0), signed(float("nan"))] == ["+5.0", "0", "–"]
    assert [change(104, 100), change(50, 100), change(1, 0)] == ["+4.0%", "−50%", "–"]


def test_lists_read_as_english():
    assert [listed("abc"[:n]) for n in (1, 2, 3)] == ["a", "a and b", "a, b and c"]


@pytest.mark.parametrize(
    ("fares", "labels"),
    [
        ([2, 2], ["2"]),
        ([3, 1, np.nan], ["1", "3"]),
        ([], []),
        ([*range(1, 11), *[10] * 90], ["1–2", "3–4", "5–6", "7–8", "9–10"]),
    ],
)
def test_fare_classes_name_the_fares_in_them(fares, labels):
    assert [band.label for band in fare_bands(np.array(fares, float), Money("", 0))] == labels
