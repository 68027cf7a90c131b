"""Numbers as a reader wants them: few digits, true minus signs, and a dash for none."""

import math
from dataclasses import dataclass

from ...common.wording import significant

NONE = "–"
_LARGE = (1e9, "bn"), (1e6, "m"), (1e3, "k")


def fixed(value: float | None, decimals: int, plus: bool = False) -> str:
    if value is None or not math.isfinite(value):
        return NONE
    shown = round(value, decimals)
    sign = "−" if shown < 0 else "+" if plus and shown > 0 else ""
    return f"{sign}{abs(shown):,.{decimals}f}"


def number(value: float | None, plus: bool = False, digits: int = 3) -> str:
    """A figure to no more digits than a model can know. Below 1 it has two decimals."""
    if value is None or not math.isfinite(value):
        return NONE
    if abs(value) < 0.995:
        return fixed(value, 0 if abs(value) < 0.005 else 2, plus)
    return significant(value, digits, plus).replace("-", "−")


def estimate(value: float | None, plus: bool = False) -> str:
    """A forecast change, of which only two digits mean anything."""
    return number(value, plus, digits=2)


def abridged(value: float, digits: int, plus: bool = False) -> str:
    """A number in thousands, millions or billions, to so many significant digits."""
    if not math.isfinite(value):
        return NONE
    value = round(float(f"{value:.{digits}g}"), 6)
    size, unit = next((one for one in _LARGE if abs(value) >= one[0]), (1, ""))
    return f"{value / size:{'+' * (plus and value > 0)}g}{unit}".replace("-", "−")


def minutes(headway: float) -> str:
    return fixed(headway, 0) if not headway < 9.95 else fixed(headway, 1).removesuffix(".0")


def signed(value: float | None) -> str:
    return number(value, plus=True)


def percent(share: float | None, decimals: int = 0, plus: bool = False) -> str:
    shown = fixed(None if share is None else 100 * share, decimals, plus)
    return shown if shown == NONE else f"{shown}%"


def change(new: float, old: float) -> str:
    """The change from `old` to `new`, in per cent."""
    if not old > 0:
        return NONE
    share = new / old - 1
    return percent(share, 1 if 0.0005 <= abs(share) < 0.0995 else 0, plus=True)


@dataclass(frozen=True)
class Money:
    """Writes amounts and fares. `unit` is empty for a network file, which names no currency."""

    unit: str
    fare_decimals: int

    def amount(self, value: float, digits: int = 3) -> str:
        return f"{number(value, digits=digits)} {self.unit}".strip()

    def label(self, text: str) -> str:
        return f"{text} ({self.unit})" if self.unit else text

    def fare(self, value: float | None) -> str:
        return fixed(value, self.fare_decimals)

    def fares(self, lowest: float, highest: float) -> str:
        low, high = self.fare(lowest), self.fare(highest)
        return low if low == high else f"{low}–{high}"


def fare_decimals(typical: float) -> int:
    """How many decimals to show: two, unless fares run to hundreds or are only a few cents."""
    return 0 if typical >= 100 else 3 if 0 < typical < 0.3 else 2
