"""Rows of one place and time, which may add up or may be the same riders under another label."""

import pandas as pd

from ....common.arrays import Bools
from ....common.wording import counted, examples
from .asked import Asked, ChoiceError, listed
from .codes import groups_of, has_repeats, key_of, values_in
from .records import Records


def check_repeats(records: Records, kept: Bools, asked: Asked) -> None:
    """Stops where such rows differ in a column that is not understood, and else warns of them."""
    is_taps, timing = records.counts == "taps", records.timing
    if is_taps and not asked.adds_all_rows:
        return
    kept = kept & records.figures.iloc[:, 0].notna().to_numpy()
    known = [*(records.labels[key] for key in records.labels), records.part]
    known += [pd.Series(timing.occasion, copy=False), pd.Series(timing.slot, copy=False)]
    key = key_of((cells[kept] for cells in known), int(kept.sum()))
    if not has_repeats(key):
        return
    place, firsts = groups_of([pd.Series(key, copy=False)], len(key))
    differing = {}
    for name, cells in records.doubts.items():
        codes = cells.cat.codes.to_numpy()[kept]
        if (codes != codes[firsts][place]).any():
            differing[name] = values_in(cells[kept])
    if differing and not asked.adds_all_rows:
        name, values = min(differing.items(), key=lambda item: len(item[1]))
        choose, add = asked.suggest("where", name, values[0]), asked.suggest("roles", name, "part")
        raise ChoiceError(
            f"Rows of one place in {asked.file} differ in {name} ({listed(values)}), which is not "
            f"understood, so they cannot be added up. Choose with {choose}; or, if they are "
            f"different riders on the same day, use {add}.",
            choose,
            add,
            column=name,
        )
    for name, values in differing.items():
        asked.warn(
            f"Added up rows of {asked.file} that differ in {name} ({examples(values)}), as "
            f"{asked.scale_key} is given with no {asked.table}_where.",
            asked.scale_key,
            f"{asked.table}_where",
        )
    if not differing and not is_taps:
        which = "of its pair" if asked.table == "demand" else "for the same place"
        repeats = records.labels.index[kept].delete(firsts)
        asked.notes.warn(
            *counted(f"Added {{}} of {asked.file} to an earlier one {which}", "row", repeats)
        )
