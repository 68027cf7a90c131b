"""Riders' behaviour on a feed's network. The study gives it in minutes; the engine takes money."""

from ...engine.assignment.behaviour import PRESETS, Behaviour
from ..settings.notes import Notes
from ..settings.study import about_key
from .prices import Prices


def choose_behaviour(preset: str, prices: Prices, notes: Notes) -> Behaviour:
    rules = PRESETS[preset]
    # Unless it is given, this value of time is only where `Response` starts from.
    fares, paid = about_key("value_of_time").assumed, notes.setting("fare_yield")
    basis = f"a placeholder of {fares:g} typical fares an hour"
    usual = fares * prices.typical * (1.0 if preset == "paper" else paid or 1.0)
    minute = notes.setting("value_of_time", usual, basis) / 60
    theta, wait = notes.setting("theta"), notes.setting("wait_weight")
    walk, penalty = 0.0, 0.0
    if rules.walking:
        walk, penalty = notes.setting("walk_weight"), notes.setting("transfer_penalty_minutes")
    power = None if rules.on_board_crowding else 1.0
    return Behaviour(
        rules=rules,
        theta=theta / minute,
        value_of_ride=minute,
        value_of_wait=wait * minute,
        value_of_walk=walk * minute,
        transfer_penalty=penalty * minute,
        crowding_minutes=notes.setting("crowding_minutes"),
        crowding_power=notes.setting("crowding_power", power, f"as in the {preset} preset"),
        fare_yield=paid,
    )
