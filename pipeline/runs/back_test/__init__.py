"""Sets a scenario's forecast beside what was counted after the change."""

from dataclasses import asdict

import numpy as np
import pandas as pd

from ....common.arrays import ratio
from ....engine.assignment.calibration import elasticities, scale_elasticities
from ....engine.assignment.year import YearAssignment
from ....schema.notices import Notice
from ....schema.summary import BackTest, BestFit
from ...demand.afterwards import Afterwards
from ...settings.notes import Notes
from ..case import Case
from ..figures import assign_with_riders_of
from .regression import Estimate, fit_growth
from .wording import findings

# Each elasticity is tried at this multiple, to see what part of the forecast it is behind.
_TRIED = 1.5
# Counts that differ from today's by more than this factor are probably in another unit.
_IMPLAUSIBLE = 2.5


def back_test(case: Case, scenario: YearAssignment, after: Afterwards, notes: Notes) -> BackTest:
    """Figures are for the mean hour, and only for the places that were counted afterwards."""
    cells = _cells(case, scenario, after, notes)
    places = cells.groupby(["by", "place"], sort=False).sum().reset_index()
    places = places.sort_values(["by", "observed"], ascending=[True, False], kind="stable")
    # A file by stop and route has every rider twice.
    by = places["by"].iloc[-1]
    own, cells = places[places["by"] == by], cells.loc[[by]]
    before, forecast, observed = own[["before", "forecast", "observed"]].sum()
    if not before / _IMPLAUSIBLE < observed < before * _IMPLAUSIBLE:
        said = f"observed has {observed:,.0f} {after.what} an hour, where today has {before:,.0f}."
        notes.warn(Notice(f"{said} Check that both files are in the same unit.", "observed"))
    fits, trend = _best_fits(case, scenario, after, cells)
    test: BackTest = {
        "what": after.what,
        "by": by,
        "before": before,
        "forecast": forecast,
        "observed": observed,
        "error": (own["forecast"] - own["observed"]).abs().sum() / observed,
        "error_of_no_change": (own["before"] - own["observed"]).abs().sum() / observed,
        "elasticities": fits,
        "trend": trend,
        "places": places.to_dict("records"),
        "findings": [],
    }
    return {**test, "findings": list(findings(test))}


def _cells(case: Case, scenario: YearAssignment, after: Afterwards, notes: Notes) -> pd.DataFrame:
    """Each cell's riders `before`, as `forecast` and as `observed`.

    Where a place was counted today too, the model's change is applied to that count. So the test is
    of the forecast, and not of the fit to today.
    """
    figures = after.today(case.today), after.scenario(scenario), after.riders
    cells = pd.concat(figures, axis=1, keys=["before", "forecast", "observed"]).fillna(0.0)
    cells = cells[cells.index.droplevel("to").isin(after.riders.index.droplevel("to"))]
    known = (
        pd.DataFrame(
            [
                {"by": fit["by"], **place}
                for fit in case.demand_report["fit"]
                for place in fit["places"]
                if fit["kind"] == after.what
            ],
            columns=["by", "place", "counted", "modelled"],
        )
        .groupby(["by", "place"])[["counted", "modelled"]]
        .sum()
        .astype(float)
    )
    known = known.reindex(cells.index.droplevel("to")).fillna(0.0)
    factor = ratio(known["counted"].to_numpy(), known["modelled"].to_numpy(), 1.0)
    is_table = after.what == "trips" and case.demand_report["source"] in ("table", "curves")
    if (
        not is_table
        and cells["before"] @ (known["modelled"].to_numpy() > 0) < cells["before"].sum() / 2
    ):
        notes.warn(
            Notice(
                "Most places of observed were not counted today. Their riders before the change "
                "are the model's, so the comparison includes its errors about today.",
                "observed",
            )
        )
    return cells.assign(before=factor * cells["before"], forecast=factor * cells["forecast"])


def _best_fits(
    case: Case, scenario: YearAssignment, after: Afterwards, cells: pd.DataFrame
) -> tuple[dict[str, BestFit], float | None]:
    """The elasticities that fit best, and the general trend that goes with them."""
    cells = cells[(cells["before"] > 0) & (cells["forecast"] > 0)]

    def growth(today: YearAssignment, changed: YearAssignment) -> pd.Series:
        found = after.scenario(changed) / after.today(today)
        return np.log(found.reindex(cells.index).fillna(1.0).clip(1e-6, 1e6))

    parts, forecast = [], growth(case.today, scenario)
    for factors in (_TRIED, 1.0), (1.0, _TRIED):
        model = scale_elasticities(case.today, *factors)
        tried = growth(*(assign_with_riders_of(model, one) for one in (case.today, scenario)))
        parts.append((tried - forecast) / (_TRIED - 1))
    ends = cells.index.to_frame()[["place", "to"]].to_numpy()
    place = pd.factorize(ends.ravel())[0].reshape(ends.shape)
    data = cells["forecast"].to_numpy(), cells["observed"].to_numpy(), np.transpose(parts), place
    alone, (*with_trend, trend) = fit_growth(*data, trend=False), fit_growth(*data, trend=True)
    used = asdict(elasticities(case.today))
    fits = {
        f"{key}_elasticity": _best_fit(value, one, other)
        for (key, value), one, other in zip(used.items(), alone, with_trend, strict=True)
    }
    return fits, float(np.expm1(trend.value)) if trend and np.isfinite(trend.margin) else None


def _best_fit(used: float, alone: Estimate | None, with_trend: Estimate | None) -> BestFit:
    """An estimate is of the share by which the elasticity should be larger."""
    fit: BestFit = {"used": used, "best": None, "with_trend": None, "range": None}
    if alone:
        fit["best"] = used * (1 + alone.value)
    if with_trend and np.isfinite(with_trend.margin):
        value, margin = used * (1 + with_trend.value), abs(used) * with_trend.margin
        fit["with_trend"], fit["range"] = value, [value - margin, value + margin]
    return fit
