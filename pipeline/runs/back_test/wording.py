"""What a back-test shows, in sentences."""

from collections.abc import Iterator

from ....common.wording import listed
from ....schema.labels import PUBLISHED_ELASTICITIES
from ....schema.summary import BackTest, BestFit


def findings(test: BackTest) -> Iterator[str]:
    what, before = test["what"].capitalize(), test["before"] or float("nan")
    yield (
        f"{what} were forecast to change by {test['forecast'] / before - 1:+.1%}, and changed by "
        f"{test['observed'] / before - 1:+.1%}."
    )
    yield (
        f"By {test['by']}, the forecast is {test['error']:.1%} off. Expecting no change would have "
        f"been {test['error_of_no_change']:.1%} off."
    )
    fits = {key.replace("_", " "): fit for key, fit in test["elasticities"].items()}
    best = [
        f"a {name} of {fit['best']:.2f} (the study has {fit['used']:.2f})"
        for name, fit in fits.items()
        if fit["best"] is not None
    ]
    if best:
        yield f"If nothing else moved ridership, {listed(best)} would have fitted best."
    for key, fit in test["elasticities"].items():
        yield _against_a_trend(key, fit, test["trend"])


def _against_a_trend(key: str, fit: BestFit, trend: float | None) -> str:
    """The data tell an elasticity from a trend if they narrow down the published range."""
    name, (least, most) = key.replace("_", " "), PUBLISHED_ELASTICITIES[key]
    if fit["best"] is None:
        return f"The change hardly touches the {name}, so these counts say nothing of it."
    cannot = f"These counts cannot tell the {name} from a general trend"
    if not (ends := fit["range"]) or trend is None:
        return f"{cannot}, since too few places differ in how the change affects them."
    between = f"{ends[0]:.2f} to {ends[1]:.2f}"
    if ends[1] - ends[0] > most - least:
        return f"{cannot}: anything from {between} fits."
    return (
        f"Allowing for a general trend of {trend:+.1%}, the {name} is about "
        f"{fit['with_trend']:.2f} ({between})."
    )
