"""A plan's limits in words, for the command line, the report and the dock."""

from typing import Callable, NamedTuple

from .labels import LIMITS, PER
from .summary import LimitRecord


class LimitInWords(NamedTuple):
    """One limit of one plan.

    Attributes:
        title: such as "ceiling on the fleet".
        bound: the limit with its unit.
        reached: the plan's own figure.
        worth: a sentence that says what relaxing the limit gains. It is empty unless it binds.
    """

    title: str
    bound: str
    reached: str
    worth: str

    @property
    def sentence(self) -> str:
        if self.worth:
            return f"The {self.title} binds at {self.bound}. {self.worth}"
        return f"The {self.title} does not bind: {self.reached} against {self.bound}."


def limit_in_words(
    limit: LimitRecord, objective: str, money: str, number: Callable[[float], str]
) -> LimitInWords:
    """Describe a limit. `money` names the unit of money, and `number` writes a figure."""
    # Today's subsidy is negative where the network makes a profit.
    is_profit = limit["name"] == "max_subsidy" and limit["limit"] < 0
    label, sign = LIMITS["min_profit" if is_profit else limit["name"]], -1 if is_profit else 1
    per, scale = PER[limit.get("per", "hour")], 100 if label.unit == "%" else 1
    bound, reached = (number(sign * scale * one) for one in (limit["limit"], limit["value"]))
    if label.unit == "%":
        bound, reached = f"{bound}%", f"{reached}%"
    else:
        bound = _phrase(bound, label.unit or money, per * label.is_total)
    worth = ""
    if limit["binding"]:
        price = limit["shadow_price"] / scale
        # The trips gained by one yen of subsidy, for example, are far below a hundredth.
        amount = number(price) if price >= 0.1 else f"{price:.2g}"
        gain = _phrase(amount, "trips" if objective == "ridership" else money, per)
        worth = f"{label.relaxing} is worth about {gain}."
    title = label.title + (f" ({limit['class']})" if "class" in limit else "")
    return LimitInWords(title, bound, reached, worth)


def _phrase(*words: str) -> str:
    return " ".join(filter(None, words))
