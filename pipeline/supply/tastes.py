"""Riders' tastes on a feed's network. The study gives them in minutes; the engine takes money."""

from ...engine.assignment.behaviour import PRESETS, Behaviour
from ..settings.notes import Notes
from .prices import Prices

FARES_PER_RIDING_HOUR = 5.0


def choose_behaviour(preset: str, prices: Prices, notes: Notes) -> Behaviour:
    rules = PRESETS[preset]
    hourly = FARES_PER_RIDING_HOUR * prices.typical
    basis = f"a placeholder of {FARES_PER_RIDING_HOUR:g} typical fares an hour"
    minute = notes.setting("value_of_time", hourly, basis) / 60
    theta = notes.setting("theta", 0.15, "per generalised minute; 0.1 to 0.2 is usual")
    wait = notes.setting("wait_weight", 2.0, "1.5 to 2 is usual")
    walk, penalty = 0.0, 0.0
    if rules.walking:
        walk = notes.setting("walk_weight", 2.0, "1.5 to 2 is usual")
        penalty = notes.setting("transfer_penalty_minutes", 10.0, "3 to 18 is usual")
    power = 2.0 if rules.on_board_crowding else 1.0
    return Behaviour(
        rules=rules,
        theta=theta / minute,
        value_of_ride=minute,
        value_of_wait=wait * minute,
        value_of_walk=walk * minute,
        transfer_penalty=penalty * minute,
        crowding_minutes=notes.setting("crowding_minutes", 10.0, "a placeholder"),
        crowding_power=notes.setting("crowding_power", power, f"as in the {preset} preset"),
        transfer_discount=prices.transfer_discount,
        fare_yield=notes.setting("fare_yield", 1.0, "every rider pays the posted fare"),
    )
