"""P50 and P90: the yields that half of all years exceed, and nine in ten."""

from collections.abc import Mapping
from statistics import NormalDist
from typing import Any

import numpy as np

from vr4pv.arrays import Array
from vr4pv.errors import Notice
from vr4pv.simulation.power.grid import YEAR, whole_years

_FEWEST_YEARS = 3


def exceedance(
    power: Array, duration: Array, uncertainty: Mapping[str, float]
) -> tuple[dict[str, Any], list[Notice]]:
    """The summary's entries, from `power[step]` [W] and stated relative standard deviations.

    Years count from the period's start. Their spread and the stated causes are taken as normal
    and independent.
    """
    years = whole_years(float(duration.sum()))
    if not years and uncertainty:
        said = "The period is shorter than a year, so it gives no P50 or P90."
        return {}, [Notice("no-whole-year", said)]
    if years < _FEWEST_YEARS and not uncertainty:
        return {}, []
    elapsed, energy = (np.append(0, np.cumsum(v)) for v in (duration, power * duration / 3600))
    edges = np.arange(years + 1) * YEAR
    if elapsed[-1] < edges[-1] + 2 * 86400:
        edges[-1] = elapsed[-1]
    yearly = np.diff(np.interp(edges, elapsed, energy))
    mean, causes = float(yearly.mean()), dict(uncertainty)
    if years >= _FEWEST_YEARS and mean > 0:
        causes[f"the spread of {years} years"] = float(yearly.std(ddof=1)) / mean
    deviation = float(np.linalg.norm(list(causes.values())))
    listed = ", ".join(f"{cause} {value:.1%}" for cause, value in causes.items())
    summary = {
        "p50_wh": mean,
        "p90_wh": mean * max(1 + NormalDist().inv_cdf(0.1) * deviation, 0.0),
        "yearly_energy_wh": yearly.tolist(),
    }
    said = f"P90 allows for these alone: {listed}."
    return summary, [Notice("p90-uncertainties", said, minor=True)]
