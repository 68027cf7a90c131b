"""Figures as the user's locale writes them."""

from __future__ import annotations

import math
from functools import partial
from typing import Any, Callable

from qgis.PyQt.QtCore import QLocale

from ..text import tr

MISSING = "–"
# Below this a figure is the solver's noise.
NEGLIGIBLE = 1e-6
SHORTENED = (1e9, tr("{}bn")), (1e6, tr("{}m"))


def fixed(value: float | None, decimals: int) -> str:
    if value is None:
        return MISSING
    locale = QLocale()
    # QGIS leaves out thousands separators, which suits coordinates but not money.
    locale.setNumberOptions(QLocale.NumberOption.DefaultNumberOptions)
    # Adding zero turns a negative zero into a plain one.
    text = locale.toString(round(float(value), decimals) + 0.0, "f", decimals)
    return str(text).replace("-", "−")


def amount(value: float | None) -> str:
    """A number to three significant figures, or two if below 1. Whole digits are all kept."""
    size = abs(value or 0)
    if size < NEGLIGIBLE:
        return fixed(value, 0)
    magnitude = math.floor(math.log10(size))
    return fixed(value, max(0, (1 if magnitude < 0 else 2) - magnitude))


def compact(value: float | None) -> str:
    """As `amount`, but large figures are rounded too, and millions are shortened."""
    for size, short in SHORTENED:
        if value is not None and abs(value) >= size:
            return short.format(fixed(value / size, 1 if abs(value) >= 100 * size else 2))
    return amount(float(f"{value:.3g}") if value and abs(value) >= 1e4 else value)


def estimate(value: float | None) -> str:
    """A forecast change, of which only two digits mean anything."""
    if value is None or isinstance(value, int):
        return whole(value)
    value = float(f"{value:.2g}")
    size, short = next((one for one in SHORTENED if abs(value) >= one[0]), (1, "{}"))
    return short.format(fixed(value / size, int(0 < abs(value) / size < 10)))


def minutes(value: float | None) -> str:
    return fixed(value, 0 if value is None or round(value, 1) % 1 == 0 else 1)


def whole(value: float | None) -> str:
    return fixed(value, 0)


def tenths(value: float | None) -> str:
    return fixed(value, 1)


def fare(value: float | None) -> str:
    in_large_units = value is not None and value >= 100 and round(value, 2) == round(value)
    return fixed(value, 0 if in_large_units else 2)


def fare_range(lowest: float | None, highest: float | None) -> str:
    low, high = fare(lowest), fare(highest)
    return low if low == high else f"{low}–{high}"


def percent(share: float | None) -> str:
    return MISSING if share is None else f"{whole(100 * share)}%"


def signed(value: float | None, written: Callable[[Any], str] = compact) -> str:
    shown = written(value)
    return "+" + shown if (value or 0) > 0 and shown != written(0.0) else shown


def total(key: str, value: float | None) -> str:
    """Write one of a plan's totals, in the form that suits its key in `summary.json`."""
    written: dict[str, Callable[[float | None], str]] = {
        "cost_recovery": percent,
        "max_load_factor": percent,
        "surplus_change": signed,
        "vehicles": whole,
        "fleet": tenths,
        "average_wait_minutes": tenths,
        "average_fare": fare,
    }
    return written.get(key, compact)(value)


def difference(key: str, value: float | None, other: float | None) -> str:
    if value is None or other is None:
        return MISSING
    # Two equilibria of the same plan agree only so far.
    change = 0.0 if math.isclose(value, other, rel_tol=1e-7) else value - other
    if key in ("cost_recovery", "max_load_factor"):
        return tr("{} points").format(signed(100 * change, whole))
    return signed(change, compact if key == "surplus_change" else partial(total, key))
