import subprocess
import sys

import pytest

from fareline.common.errors import InputError
from fareline.gtfs_import.window import Window


@pytest.mark.parametrize(
    ("text", "start", "hours"),
    [
        ("07:00-09:00", 7, 2),
        ("23:00-01:30", 23, 2.5),
        ("00:00-24:00", 0, 24),
        ("04:00-28:00", 4, 24),
    ],
)
def test_a_window_reads_back_as_written(text, start, hours):
    window = Window.parse(text)
    assert (window.start, window.hours, str(window)) == (start * 3600, hours, text)


@pytest.mark.parametrize(
    ("spoken", "text"),
    [
        ("7-9am", "07:00-09:00"),
        ("4 to 6:30 PM", "16:00-18:30"),
        ("11-1pm", "11:00-13:00"),
        ("9am-5", "09:00-17:00"),
        ("10-12am", "22:00-24:00"),
        ("12pm-2 a.m.", "12:00-02:00"),
    ],
)
def test_a_window_may_be_written_as_it_is_spoken(spoken, text):
    assert Window.parse(spoken) == Window.parse(text)


def test_hours_past_24_mean_the_next_morning():
    assert Window.parse("23:00-25:00") == Window.parse(" 23:00 – 1:00 ")


@pytest.mark.parametrize(
    "text", ["", "7-9", "07:00-07:00", "07:60-09:00", "25:00-26:00", "1:00-26:00", "7-14pm"]
)
def test_a_bad_window_is_refused(text):
    with pytest.raises(InputError, match="window"):
        Window.parse(text)


@pytest.mark.slow
def test_importing_it_loads_no_numerics():
    code = "import sys, fareline.gtfs_import.window; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], check=False).returncode == 0
