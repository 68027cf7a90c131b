"""Reads an Open Matrix file: matrices under /data, and their zone ids under /lookup."""

from pathlib import Path
from typing import Any

import numpy as np

from ....common.arrays import Bools, Floats
from ....common.errors import InputError, concerning
from ....common.size import check_size
from ....common.tables.files import cell_text, check_exists, choose_sheet
from ....common.wording import count
from ...settings.notes import Notes
from ...settings.study import Study
from ..pairs import MAX_PAIRS
from .matrix import Matrix


def read_omx(path: Path, study: Study, notes: Notes) -> Matrix:
    import h5py

    check_exists(path)
    try:
        with h5py.File(path, "r") as file:
            matrix = _chosen(file["data"], "demand_sheet", "matrix", path, study, notes)
            if matrix.ndim != 2 or matrix.shape[0] != matrix.shape[1]:
                raise InputError(f"The matrix of {path.name} is not square.")
            check_size(matrix.size, MAX_PAIRS, f"cells in {path.name}", "Merge its zones.")
            trips = np.asarray(matrix, np.float64)
            missing = _missing(trips, matrix)
            labels = _labels(file, len(trips), path, study, notes)
    except (AttributeError, KeyError, OSError, TypeError, ValueError):
        raise InputError(f"{path.name} cannot be read as an OMX file.") from None
    if missing.any():
        trips[missing] = 0
        cells = count(int(missing.sum()), "cell")
        notes.warn(f"Took {cells} that {path.name} marks as missing (NA) to have no trips.")
    for row, column in np.argwhere(~np.isfinite(trips) | (trips < 0))[:1]:
        raise InputError(
            f"{path.name}, row {row + 1}: {trips[row, column]:g} in column {column + 1} is not "
            "a number of trips."
        )
    return Matrix(trips, labels, labels, np.arange(1, len(trips) + 1))


def _missing(trips: Floats, matrix: Any) -> Bools:
    """The cells with the value of the matrix's `NA`, as its own type of number holds it."""
    if "NA" not in matrix.attrs:
        return np.zeros(trips.shape, bool)
    value = np.ravel(matrix.attrs["NA"]).astype(np.float64)[:1]
    if np.isnan(value).all():
        return np.asarray(np.isnan(trips))
    return np.asarray(trips == (value.astype(matrix.dtype) if matrix.dtype.kind == "f" else value))


def _chosen(group: Any, setting: str, noun: str, path: Path, study: Study, notes: Notes) -> Any:
    names, wanted = list(group), getattr(study, setting)
    if len(names) > 1:
        wanted = notes.setting(setting, names[0], f"the first {noun} of {', '.join(names)}")
    with concerning(setting):
        return group[choose_sheet(names, wanted, path, noun)]


def _labels(file: Any, size: int, path: Path, study: Study, notes: Notes) -> list[str]:
    if not len(file.get("lookup", ())):
        notes.assume("origin_field", "The matrix has no lookup, so its zones count from 1.")
        return [str(number) for number in range(1, size + 1)]
    lookup = _chosen(file["lookup"], "origin_field", "lookup", path, study, notes)
    if lookup.shape != (size,):
        raise InputError(f"The lookup of {path.name} does not have an id for each of {size} rows.")
    return [
        cell_text(one.decode() if isinstance(one, bytes) else one) for one in lookup[:].tolist()
    ]
