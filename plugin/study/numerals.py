"""Numbers as the user types them, and as a study holds them."""

import math
import re
from typing import Any

from qgis.PyQt.QtCore import QLocale

from ..errors import Problem
from ..text import tr
from .kinds import Number, Numbers


def parse(setting: Number, text: str) -> Any:
    """The study's value for what was typed: None for nothing. Raises Problem for a mistake."""
    text = text.strip()
    if not text:
        return None
    for word, label in setting.words.items():
        if text.casefold() in (word, label.casefold()):
            return word
    if isinstance(setting, Numbers):
        return parse_list(setting, text)
    return _parse_one(setting, text)


def parse_list(setting: Number, text: str) -> list[float]:
    """Parse a list of numbers. A comma that could be part of a number does not separate two."""
    ambiguous = QLocale().decimalPoint() == "," or re.search(r"\d,\d{3}(?!\d)", text)
    parts = re.split(r"(?:,?\s|;)+" if ambiguous else r"[,;\s]+", text.strip())
    return [_parse_one(setting, part) for part in parts if part]


def show(setting: Number, value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, str):
        return setting.words.get(value, value)
    if isinstance(value, list):
        return "; ".join(show(setting, item) for item in value)
    number = value * 100 if setting.percent else value
    return f"{number:.12g}".replace(".", QLocale().decimalPoint())


def _parse_one(setting: Number, text: str) -> float:
    """Parse a number. One thousands separator is refused, since 1,500 may mean 1.5."""
    locale = QLocale()
    digits = text.removesuffix("%") if setting.percent else text
    if re.fullmatch(r"[1-9]\d{0,2}([,.' \u00a0\u202f])\d{3}(\1\d{3})+", digits):
        digits = re.sub(r"\D", "", digits)
    grouped = locale.groupSeparator() == "." and re.fullmatch(r"-?[1-9]\d{0,2}\.\d{3}", digits)
    try:
        number = float(digits.replace(locale.decimalPoint(), ".").replace("−", "-"))
    except ValueError:
        number = math.nan
    if grouped or not math.isfinite(number):
        message = tr("{}: “{}” is not a number such as 1500 or 2{}5.")
        raise Problem(message.format(setting.label, text, locale.decimalPoint()))
    if setting.whole and not number.is_integer():
        raise Problem(tr("{}: “{}” is not a whole number.").format(setting.label, text))
    if setting.whole:
        return int(number)
    return round(number / 100, 12) if setting.percent else number
