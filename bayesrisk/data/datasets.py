"""Bundled tables.

Each is a DataFrame to give to `bayesrisk.read`. `bayesrisk.fit` also takes it as it is, and then reads it
in the way that its description states.
"""

from importlib.resources import files
from typing import Any

import pandas as pd

from bayesrisk.data.reader import USUAL_READING

__all__ = ["leg_injury", "motorettes", "simulated_femurs", "simulated_impacts"]


def leg_injury() -> pd.DataFrame:
    """Leg injuries of 725 drivers in frontal collisions, by the car's Relative Deformation Index.

    From A. Ran, M. Koch and H. Mellander, "Fitting injury versus exposure data into a risk function",
    IRCOBI 1984, section 4.1. Read as load="rdi", severity="ais", at_least=2, count="drivers".

    Returns
    -------
    DataFrame
        The columns rdi, ais (the injury's grade) and drivers (their number).

    Examples
    --------
    >>> import bayesrisk as br
    >>> br.datasets.leg_injury().shape
    (45, 3)
    """
    return _table("leg_injury", load="rdi", severity="ais", at_least=2, count="drivers")


def motorettes() -> pd.DataFrame:
    """Hours to failure of the insulation of 40 motorettes at four temperatures (°C).

    From Crawford (1970), by way of Table 1 of Weissfeld and Schneider (1990), with the 3360 h unit
    censored as their calculations have it. Read as load="hours", event="failed", count="units".

    Returns
    -------
    DataFrame
        The columns temp, hours, failed (1, or 0 if still running) and units (their number).

    Examples
    --------
    >>> import bayesrisk as br
    >>> br.datasets.motorettes().shape
    (30, 4)
    """
    return _table("motorettes", load="hours", event="failed", count="units")


def simulated_femurs() -> pd.DataFrame:
    """Twelve SIMULATED tests: no real specimen is behind them.

    Thresholds were drawn from a Weibull curve of shape 4 and scale 5 kN, by numpy.random.default_rng(4).
    Read as load="force_kN", outcome="fracture", label="specimen".

    Returns
    -------
    DataFrame
        The columns specimen, force_kN and fracture (yes or no).

    Examples
    --------
    >>> import bayesrisk as br
    >>> br.datasets.simulated_femurs().shape
    (12, 3)
    """
    return _table("simulated_femurs", load="force_kN", outcome="fracture", label="specimen")


def simulated_impacts() -> pd.DataFrame:
    """Forty-eight SIMULATED chest impacts, with three candidate loads: no real specimen is behind them.

    By numpy.random.default_rng(7), a threshold of deflection was drawn from a Weibull curve of shape 4, whose scale is
    34 mm at the age of 60 and falls by 1% a year. Grades 1, 2 and 3 begin at 1, 1.35 and 1.8 times that threshold.
    Force and speed follow the deflection with noise, and sex has no effect.
    Read as load="deflection_mm", severity="ais", at_least=2, label="specimen".

    Returns
    -------
    DataFrame
        The columns specimen, sex, age, force_kN, deflection_mm, speed_m_s and ais (the injury's grade).

    Examples
    --------
    >>> import bayesrisk as br
    >>> br.datasets.simulated_impacts().shape
    (48, 7)
    """
    return _table("simulated_impacts", load="deflection_mm", severity="ais", at_least=2, label="specimen")


def _table(name: str, **reading: Any) -> pd.DataFrame:
    with (files("bayesrisk.data") / "tables" / f"{name}.csv").open(encoding="utf-8") as file:
        table = pd.read_csv(file)
    table.attrs[USUAL_READING] = reading
    return table
