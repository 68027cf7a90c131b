"""Rows of one place and time, which may add up or may be the same riders under another label."""

import pandas as pd

from ....common.arrays import Bools
from ....common.wording import counted, examples
from .codes import groups_of, has_repeats, key_of, values_in
from .reader_setup import ChoiceError, ReaderSetup, listed
from .records import Records


def check_repeats(records: Records, kept: Bools, setup: ReaderSetup) -> None:
    """Stops where such rows differ in a column that is not understood, and else warns of them."""
    is_taps, timing = records.measure == "taps", records.timing
    if is_taps and not setup.adds_all_rows:
        return
    kept = kept & records.figures.iloc[:, 0].notna().to_numpy()
    known = [*(records.labels[key] for key in records.labels), records.part]
    known += [pd.Series(timing.occasion, copy=False), pd.Series(timing.slot, copy=False)]
    key = key_of((cells[kept] for cells in known), int(kept.sum()))
    if not has_repeats(key):
        return
    place, firsts = groups_of([pd.Series(key, copy=False)], len(key))
    differing = {}
    for name, cells in records.unclear.items():
        codes = cells.cat.codes.to_numpy()[kept]
        if (codes != codes[firsts][place]).any():
            differing[name] = values_in(cells[kept])
    if differing and not setup.adds_all_rows:
        name, values = min(differing.items(), key=lambda item: len(item[1]))
        choose, add = setup.suggest("where", name, values[0]), setup.suggest("roles", name, "part")
        raise ChoiceError(
            f"Rows of one place in {setup.file} differ in {name} ({listed(values)}), which is not "
            f"understood, so they cannot be added up. Choose with {choose}; or, if they are "
            f"different riders on the same day, use {add}.",
            choose,
            add,
            column=name,
        )
    for name, values in differing.items():
        setup.warn(
            f"Added up rows of {setup.file} that differ in {name} ({examples(values)}), as "
            f"{setup.scale_key} is given with no {setup.table}_where.",
            setup.scale_key,
            f"{setup.table}_where",
        )
    if not differing and not is_taps:
        which = "of its pair" if setup.table == "demand" else "for the same place"
        repeats = records.labels.index[kept].delete(firsts)
        setup.notes.warn(
            *counted(f"Added {{}} of {setup.file} to an earlier one {which}", "row", repeats)
        )
