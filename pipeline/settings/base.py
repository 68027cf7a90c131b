"""What all groups of settings share."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from functools import partial
from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field
from pydantic.fields import FieldInfo

# Far beyond any real figure in any currency, and small enough that products stay finite.
HUGE = 1e15
# Anything nearer to zero counts as zero, since dividing by it would overflow.
VANISHING = 1e-30


class Settings(BaseModel):
    """A group of settings. One that defaults to None is derived from the source, or is off."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


@dataclass(frozen=True, eq=False)
class About:
    """A setting's label, help and defaults, for the docs, the command line and the dock.

    Attributes:
        assumed, basis: the value that a run takes, and reports, if none is given; and why.
        otherwise: what happens if none is given, in a few words. `{}` stands for `assumed`.
        options: a label for each choice, the default first. Processing numbers them in order.
        words: labels for the words that may stand in for a number.
        of: the table that it describes or names a column of, or the feed's `routes` or `agencies`.
        patterns: the files that a dialog offers.
        entry: for a list whose option is repeated, the form of one entry.
        as_number: where a number may be given in place of a file, what is said of that.
    """

    label: str
    help: str
    unit: str = ""
    assumed: Any = None
    basis: str = ""
    otherwise: str = ""
    options: Mapping[Any, str] = field(default_factory=dict)
    words: Mapping[str, str] = field(default_factory=dict)
    of: str = ""
    patterns: str = "*.csv *.txt *.xlsx"
    entry: str = ""
    as_number: "About | None" = None


def about(label: str, help: str, default: Any = None, **more: Any) -> Any:
    """Declare a setting. Its study key is the attribute's name, and `more` goes to `About`."""
    setting = Field(default, union_mode="left_to_right") if "as_number" in more else Field(default)
    setting.metadata.append(About(label, help, **more))
    return setting


# Declares a limit that plans need not keep unless it is given.
ceiling = partial(about, otherwise="no limit")


def about_of(setting: FieldInfo) -> About:
    return next(item for item in setting.metadata if isinstance(item, About))


def default_in_words(setting: FieldInfo) -> str:
    """A setting's default as help shows it. Empty for one that is off, or needs no default."""
    said = about_of(setting)
    value = setting.default if said.assumed is None else said.assumed
    if said.otherwise:
        return said.otherwise.format(shown(value))
    is_shown = (value and isinstance(value, str | tuple)) or type(value) in (int, float)
    return shown(value) if is_shown else ""


def shown(value: Any) -> str:
    if isinstance(value, tuple):
        return " to ".join(map(shown, value))
    return f"{value:g}" if isinstance(value, float) else str(value)


def _plain_number(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return 0.0 if isinstance(value, float) and 0 < abs(value) < VANISHING else value


def _split_on_commas(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("has its lower bound above its upper bound")
    return bounds


PlainNumber = BeforeValidator(_plain_number)
CommaSeparated = BeforeValidator(_split_on_commas)

Number = Annotated[float, Field(ge=-HUGE, le=HUGE), PlainNumber]
NonNegative = Annotated[float, Field(ge=0, le=HUGE), PlainNumber]
Positive = Annotated[float, Field(gt=0, le=HUGE), PlainNumber]
Share = Annotated[float, Field(ge=0, le=1), PlainNumber]
Elasticity = Annotated[Number, Field(ge=-5, le=0)]
Count = Annotated[int, Field(ge=1), PlainNumber]
Range = Annotated[tuple[NonNegative, NonNegative], CommaSeparated, AfterValidator(_in_order)]
Names = Annotated[tuple[str, ...], CommaSeparated]
