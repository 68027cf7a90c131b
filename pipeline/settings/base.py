"""What all groups of settings share."""

from typing import Annotated, Any

from pydantic import AfterValidator, BaseModel, BeforeValidator, ConfigDict, Field

# Far beyond any real figure in any currency, and small enough that products stay finite.
HUGE = 1e15


class Settings(BaseModel):
    """A field that defaults to None is worked out from the source, or is switched off."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
    )


def about(description: str, default: Any = None) -> Any:
    """A setting. Its description serves the command line's help and docs/settings.md."""
    return Field(default, description=description)


def _not_a_switch(value: Any) -> Any:
    if isinstance(value, bool):
        raise ValueError("should be a number")
    return value


def _split_on_commas(value: Any) -> Any:
    if isinstance(value, str):
        return [part.strip() for part in value.split(",") if part.strip()]
    return value


def _in_order(bounds: tuple[float, float]) -> tuple[float, float]:
    if bounds[0] > bounds[1]:
        raise ValueError("has its lower bound above its upper bound")
    return bounds


NotASwitch = BeforeValidator(_not_a_switch)
CommaSeparated = BeforeValidator(_split_on_commas)

Number = Annotated[float, Field(ge=-HUGE, le=HUGE), NotASwitch]
NonNegative = Annotated[float, Field(ge=0, le=HUGE), NotASwitch]
Positive = Annotated[float, Field(gt=0, le=HUGE), NotASwitch]
Share = Annotated[float, Field(ge=0, le=1), NotASwitch]
Count = Annotated[int, Field(ge=1), NotASwitch]
Range = Annotated[tuple[NonNegative, NonNegative], CommaSeparated, AfterValidator(_in_order)]
Names = Annotated[tuple[str, ...], CommaSeparated]
