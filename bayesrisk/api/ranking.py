"""`bayesrisk.rank`, and its result."""

from collections.abc import Mapping
from functools import cached_property, reduce
from types import MappingProxyType
from typing import Any

import numpy as np
import pandas as pd

from bayesrisk._arguments import Names, mapping_of
from bayesrisk._errors import InputError
from bayesrisk.analysis.json_values import plain
from bayesrisk.api.arguments import at_one_point, take_reading, with_ignored
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.fitting import fit
from bayesrisk.api.record import Record
from bayesrisk.api.result import Study, subject_of
from bayesrisk.bayes.priors.stated import named_and_stated
from bayesrisk.data.files.sources import Source
from bayesrisk.data.observations import Observations, dropped_notice, origin_of, select, with_origin
from bayesrisk.data.reader import read, read_again
from bayesrisk.model.combinations import Feature, check
from bayesrisk.studies.combined_load import CombinedLoad
from bayesrisk.studies.metrics import MetricStudy

_MOST = 50
_OUTCOMES = ("outcome", "event", "censored", "kind", "injured", "severity", "grades")
_REFUSED = {
    "load": "The candidates for the load are named in --metrics. Leave out --load.",
    "lower": "A ranking needs one value of each load for each specimen, not bounds. Give --outcome.",
    "upper": "A ranking needs one value of each load for each specimen, not bounds. Give --outcome.",
    "subject": "A ranking needs one test of each specimen. Leave out --subject, and keep one row for each.",
    "group": "A ranking leaves out single specimens, which takes them to be independent. Leave out --group.",
    "prior_from": "An earlier study is about one load, so a ranking does not take --prior-from.",
    "min_threshold": "A threshold is in one load's unit, so a ranking does not take --min-threshold.",
    "max_threshold": "A threshold is in one load's unit, so a ranking does not take --max-threshold.",
}


def rank(source: Source, metrics: Names | None = None, *, combine: Names | None = None, **options: Any) -> "Ranking":
    """Ranks candidate loads by how well each predicts injury, on the same rows and covariates.

    Parameters
    ----------
    source : path, open file or DataFrame
        The table, as `read` takes it.
    metrics : str or sequence of str
        The columns of the candidate loads, two or more. Those of `combine` are among them anyway.
    combine : str or sequence of str, optional
        Two columns, A and B. The load A + weight·B is then fitted too.
    **options
        Those of `read` that say who was injured, such as `outcome`; and those of `fit`. What is fixed, or has a
        prior, must mean the same for every load: the shape, or a coefficient.

    Returns
    -------
    Ranking
        The scores, each load's own fit, and any combined load. With few specimens the answer is usually a tie.

    Examples
    --------
    >>> table = br.datasets.simulated_impacts()
    >>> ranking = br.rank(table, "force_kN,deflection_mm", severity="ais", at_least=2, bayes=False)
    >>> ranking.table["metric"].tolist()
    ['deflection_mm', 'force_kN']
    """
    for name, why in _REFUSED.items():
        if options.get(name) is not None:
            raise InputError(why)
    pair, names = _columns(combine), _columns(metrics)
    if combine is not None and len(pair) != 2:
        raise InputError(f"--combine is {combine!r}. Give two different columns, as --combine force,moment.")
    if not names and not pair:
        raise InputError("Name the candidate loads, as --metrics force,deflection.")
    reading = take_reading(options)
    if not any(reading.get(name) for name in _OUTCOMES):
        raise InputError("Say who was injured, as with --outcome COLUMN. `bayesrisk fit FILE` suggests the flags.")
    first = read(source, load=[*names, *pair][0], **with_ignored(reading, [*names, *pair]))
    table = origin_of(first).table
    names = list(dict.fromkeys(table.name(name) for name in [*names, *pair]))
    if not 2 <= len(names) <= _MOST:
        raise InputError(f"A ranking takes 2 to {_MOST} loads. Name them, as --metrics force,deflection.")
    readings = _on_the_same_rows([read_again(first, load=name) for name in names])
    analyses = {
        name: at_one_point(subject_of(fit(data, **options))) for name, data in zip(names, readings, strict=True)
    }
    study = MetricStudy(analyses, CombinedLoad.of(*(analyses[table.name(name)] for name in pair)) if pair else None)
    _check_comparable(study, options)
    return Ranking(study)


def _columns(names: Names | None) -> list[str]:
    split = names.split(",") if isinstance(names, str) else names or ()
    return list(dict.fromkeys(str(name).strip() for name in split if str(name).strip()))


def _on_the_same_rows(readings: list[Observations]) -> list[Observations]:
    """A row that --drop-missing leaves out for one load is left out for all."""
    rows = [data.row for data in readings]
    shared, every = reduce(np.intersect1d, rows), reduce(np.union1d, rows)
    if len(shared) == len(every):
        return readings
    lost = np.setdiff1d(every, shared)
    of_all = [
        notice
        for notice in origin_of(readings[0]).notices
        if all(notice in origin_of(each).notices for each in readings)
    ]
    found = []
    for data in readings:
        origin = origin_of(data)
        others = tuple(notice for notice in origin.notices if notice.code != "rows-dropped" or notice in of_all)
        own = with_origin(data, origin._replace(notices=others))
        found.append(select(own, np.isin(data.row, shared), dropped_notice(lost)))
    return found


def _check_comparable(study: MetricStudy, options: Mapping[str, Any]) -> None:
    first = study.first
    check(first.model.features, Feature.RANKING)
    stated = [*named_and_stated(options.get("prior"))[1], *mapping_of(options.get("fix"), "--fix")]
    for name in stated:
        if not (first.on_log_axis and name.startswith(("shape", "sigma", "coef["))):
            raise InputError(
                f"{name} is in the unit of one load, so a ranking cannot state it for all. Leave it out, or fit that "
                "load alone."
            )
    counts = first.data.counts
    if counts["uninjured"] in (0, counts["specimens"]):
        raise InputError(
            "A load is ranked by how well it tells injured specimens from the others, and these all have one outcome. "
            "Add tests with the other. Among failures alone, no score compares loads in different units."
        )


class Ranking(Study[MetricStudy]):
    """Candidate loads side by side, made by `bayesrisk.rank`. Print it for a summary."""

    @cached_property
    def fits(self) -> Mapping[str, Fit]:
        """Each load's own `Fit`, by its column."""
        return MappingProxyType({name: Fit(analysis) for name, analysis in self._subject.analyses.items()})

    @property
    def table(self) -> pd.DataFrame:
        """A line for each load, the best first.

        Returns
        -------
        DataFrame
            `metric`, and its MLE's `status`, `loglik`, `brier`, `auroc` and `gamma`. With each specimen left out in
            turn: `loo_brier`, `loo_logscore`, and the posterior's `elpd`. How far it is behind the best, as
            `brier_difference` with `brier_difference_se`, and likewise for `logscore`, `auroc` and `elpd`. The number
            of `steadied_fits`, which had no MLE; and whether it is the best or `tied` with it.
        """
        return self._subject.ranking.copy()

    @property
    def winner(self) -> str | None:
        """The load that clearly beats all others; None if there is a tie."""
        return self._subject.winner

    @property
    def combined(self) -> Record | None:
        """The load A + weight·B, as under "combined" in the JSON.

        Returns
        -------
        Record or None
            `loglik`; lists with the `weight` and the `critical` values by each band; the tests `against` each load
            alone; and `mle`, `map`, `posterior` and `loo`, as of a `Fit`. None without `combine`.
        """
        combined = self._subject.combined
        return None if combined is None else Record(plain(combined.summary()))
