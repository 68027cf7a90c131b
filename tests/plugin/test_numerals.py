"""Typed numbers mean what the user meant, or are refused."""

import pytest
from qgis.PyQt.QtCore import QLocale

from fareline.plugin.errors import Problem
from fareline.plugin.study import numerals
from fareline.plugin.study.kinds import Number, Numbers


@pytest.fixture
def in_locale():
    usual = QLocale()
    yield lambda name: QLocale.setDefault(QLocale(name))
    QLocale.setDefault(usual)


@pytest.mark.parametrize(
    ("locale", "kind", "typed", "value"),
    [
        ("en_GB", Number, " 2.5 ", 2.5),
        ("en_GB", Number, "−0.4", -0.4),
        ("de_DE", Number, "2,5", 2.5),
        ("de_DE", Number, "0.125", 0.125),
        ("en_GB", Numbers, "10,15, 20", [10, 15, 20]),
        ("de_DE", Numbers, "7,5; 10, 15", [7.5, 10, 15]),
    ],
)
def test_numbers_are_read_in_the_users_locale(in_locale, locale, kind, typed, value):
    in_locale(locale)
    setting = kind("key", "Label", "")
    assert numerals.parse(setting, typed) == value
    assert numerals.parse(setting, numerals.show(setting, value)) == value


@pytest.mark.parametrize(
    ("locale", "kind", "typed"),
    [
        ("en_GB", Number, "1,500"),
        ("de_DE", Number, "1.500"),
        ("en_GB", Numbers, "1,000; 2,000"),
        ("en_GB", Number, "nan"),
    ],
)
def test_ambiguous_numbers_are_refused(in_locale, locale, kind, typed):
    in_locale(locale)
    with pytest.raises(Problem, match="is not a number"):
        numerals.parse(kind("key", "Label", ""), typed)
