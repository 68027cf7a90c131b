"""`tables.npz`: the tables that have no place in a GeoPackage, stored as arrays.

A city has 250,000 pairs of zones, which as rows of a database would take seconds for each plan.
Columns that plans share, such as today's, are stored once.
"""

import hashlib
import json
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

TablesByPlan = dict[str, dict[str, pd.DataFrame]]


def write_archive(plans: TablesByPlan, path: Path) -> None:
    arrays: dict[str, Any] = {}
    index = {
        plan: {
            name: {column: _store(table[column], arrays) for column in table}
            for name, table in tables.items()
        }
        for plan, tables in plans.items()
    }
    np.savez(path, index=np.frombuffer(json.dumps(index).encode(), np.uint8), **arrays)


def read_archive(path: Path) -> TablesByPlan:
    with path.open("rb") as file, np.load(file, allow_pickle=False) as arrays:
        return {
            plan: {
                name: pd.DataFrame({c: _restore(entry, arrays) for c, entry in columns.items()})
                for name, columns in tables.items()
            }
            for plan, tables in json.loads(arrays["index"].tobytes()).items()
        }


def _store(column: pd.Series, arrays: dict[str, Any]) -> dict[str, Any]:
    """Add a column to `arrays`, and return its index entry. Text is stored as integer codes."""
    entry: dict[str, Any] = {"dtype": str(column.dtype)}
    if isinstance(column.dtype, np.dtype) and column.dtype.kind in "biuf":
        array = column.to_numpy()
    else:
        codes, distinct = pd.factorize(column)
        array = codes.astype(np.min_scalar_type(-len(distinct) - 1))
        entry["values"] = [v.item() if isinstance(v, np.generic) else v for v in distinct]
    entry["array"] = f"{array.dtype}-{hashlib.sha256(array.tobytes()).hexdigest()[:20]}"
    arrays[entry["array"]] = array
    return entry


def _restore(entry: dict[str, Any], arrays: Any) -> pd.Series:
    array = arrays[entry["array"]]
    if "values" in entry:
        # A missing value has code -1.
        array = np.array([*entry["values"], None], dtype=object)[array]
    return pd.Series(array, dtype=entry["dtype"])
