"""A fit in one netCDF file. docs/files.md describes the format.

The file holds numbers, text and JSON, and nothing that is run. Every format that was ever released must
open: to change the layout, raise FORMAT, and migrate older files in `_restore`.
"""

import io
import json
import os
from dataclasses import asdict
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
import pandas as pd

from bayesrisk._errors import InputError, restored_notice
from bayesrisk._parallel import Runner
from bayesrisk._types import Array
from bayesrisk.analysis.document import document_of
from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.analysis.options import Options
from bayesrisk.bayes.inference_data import to_datatree, variable_name
from bayesrisk.bayes.monte_carlo import Method, Refinement
from bayesrisk.bayes.own_posterior import with_a_row_for_each_entry
from bayesrisk.bayes.posterior import Algorithm, Posterior
from bayesrisk.bayes.priors.prior import Priors
from bayesrisk.data.observations import Observations, Origin, grades_of, origin_of
from bayesrisk.data.table import Table
from bayesrisk.influence.classical import Omitted
from bayesrisk.influence.loo import Refit
from bayesrisk.model.covariates import Covariates
from bayesrisk.model.setup import Setup, set_up
from bayesrisk.model.specification import Specification
from bayesrisk.output.atomic import write_whole
from bayesrisk.output.saved_priors import earlier_arrays, restored_priors, stored_priors
from bayesrisk.studies.joint import higher_grouping
from bayesrisk.studies.severities import SeverityStudy

if TYPE_CHECKING:
    from xarray import DataTree

FORMAT = 5

_GROUP = "bayesrisk"
_FORMAT_KEY = "bayesrisk_format"
_REFINED = ("natural", "group_sd", "weights")


def save_analysis(analysis: Analysis, path: str | os.PathLike[str]) -> Path:
    return _save(analysis, path, {})


def save_joint(study: SeverityStudy, path: str | os.PathLike[str]) -> Path:
    """As the lowest grouping's fit, with how the others were read and what they gave."""
    higher = [
        {"meaning": origin.meaning, "arguments": origin.arguments, "result": document_of(analysis)}
        for analysis in list(study.analyses.values())[1:]
        for origin in [origin_of(analysis.data)]
    ]
    return _save(study.lowest, path, {"joint": {"column": study.column, "higher": higher}})


def _save(analysis: Analysis, path: str | os.PathLike[str], more: dict[str, Any]) -> Path:
    tree = _tree(analysis, more)
    encoding = {
        node.path: {name: _encoding(values.shape) for name, values in node.data_vars.items() if values.size > 1}
        for node in tree.descendants
    }
    # Built in memory, because HDF5 does not recover cleanly from a full disk.
    buffer = io.BytesIO()
    tree.to_netcdf(buffer, engine="h5netcdf", encoding=encoding)
    return write_whole(path, buffer.getvalue())


def _tree(analysis: Analysis, more: dict[str, Any]) -> "DataTree":
    """Each mode of failure's own fit is a branch, in the same form."""
    import xarray

    texts = {"result": document_of(analysis), "settings": _settings(analysis), **more}
    arrays = _arrays(analysis) | {
        name: np.frombuffer(json.dumps(text).encode(), np.uint8) for name, text in texts.items()
    }
    tree = xarray.DataTree()
    if analysis.has_posterior:
        tree = to_datatree(analysis.posterior, analysis.setup.index, analysis.data.count, analysis.setup.groups)
    tree[_GROUP] = xarray.Dataset({name: ([f"{name}_{k}" for k in range(a.ndim)], a) for name, a in arrays.items()})
    tree.attrs = {_FORMAT_KEY: FORMAT, **{f"version_{n}": v for n, v in texts["result"]["versions"].items()}}
    for at, mode in enumerate(analysis.modes.values()):
        tree[f"mode{at}"] = _tree(mode, {})
    return tree


def _encoding(shape: tuple[int, ...]) -> dict[str, Any]:
    """Checksummed and compressed. A chunk holds whole draws, since specimens of one row repeat within them."""
    chunks = (
        (*[1] * (len(shape) - 2), min(shape[-2], 200), min(shape[-1], 2000))
        if len(shape) > 1
        else (min(shape[0], 10**6),)
    )
    return {"zlib": True, "complevel": 1, "shuffle": False, "fletcher32": True, "chunksizes": chunks}


def _settings(analysis: Analysis) -> dict[str, Any]:
    setup = analysis.setup
    origin = origin_of(analysis.data)
    settings = {
        "specification": asdict(setup.repeated),
        "options": asdict(analysis.options),
        "levels": setup.covariates.levels,
        "variables": {n: v.tolist() if v.dtype == object else None for n, v in setup.variables.items()},
        "labels": None if setup.data.label is None else setup.data.label.tolist(),
        "origin": {
            "source": origin.table.source,
            "notes": origin.table.notes,
            "load_name": origin.load_name,
            "meaning": origin.meaning,
            "notices": origin.notices,
            "arguments": origin.arguments,
        },
        "priors": None,
    }
    if not analysis.has_posterior:
        return settings
    posterior = analysis.posterior
    return settings | {
        "priors": analysis.priors and stored_priors(analysis.priors),
        "posterior": {
            "variables": list(posterior.variables),
            "target_accept": posterior.target_accept,
            "sampler": posterior.algorithm,
            "refinement": posterior.refinement and posterior.refinement.method,
        },
        "refits": [
            {"omitted": _by_entry(setup, omitted), "passed": refit.passed} for omitted, refit in analysis.refits.items()
        ],
    }


def _by_entry(setup: Setup, omitted: Omitted) -> list[tuple[int, float]]:
    """Names each row by one of the table's entries, so that the file does not depend on how rows are merged."""
    return [(int(np.argmax(setup.index == row)), specimens) for row, specimens in omitted]


def _arrays(analysis: Analysis) -> dict[str, Array]:
    data = analysis.data
    arrays: dict[str, Any] = {"lower": data.lower, "upper": data.upper, "count": data.count, "row": data.row}
    arrays |= {"grade": grades_of(data), "entry": data.entry}
    arrays |= {f"variable{k}": v for k, v in enumerate(analysis.setup.variables.values()) if v.dtype != object}
    if analysis.has_posterior:
        arrays |= {
            "natural": analysis.posterior.natural,
            "groups": analysis.posterior.groups,
            "mode": analysis.posterior.mode,
            "own_pointwise": analysis.posterior.own_pointwise,
        }
        if refinement := analysis.posterior.refinement:
            arrays |= {f"refined_{name}": getattr(refinement, name) for name in _REFINED}
        arrays |= earlier_arrays(analysis.priors or Priors())
        for k, refit in enumerate(analysis.refits.values()):
            arrays |= {f"refit{k}_natural": refit.natural, f"refit{k}_groups": refit.groups}
    return {name: values for name, values in arrays.items() if values is not None}


def open_saved(path: str | os.PathLike[str]) -> Analysis | SeverityStudy:
    import xarray

    path = Path(path)
    if not path.is_file():
        raise InputError(f"There is no file {path}. Give the fit.nc that `bayesrisk fit --out` wrote.")
    try:
        with xarray.open_datatree(path.resolve(), engine="h5netcdf") as tree:
            if _FORMAT_KEY not in tree.attrs:
                raise InputError(f"{path} is not a saved bayesrisk fit. Give the fit.nc that `--out` wrote.")
            found = int(tree.attrs[_FORMAT_KEY])
            if found > FORMAT:
                raise InputError(
                    f"{path} has format {found}, from a newer bayesrisk; this one reads up to format {FORMAT}. "
                    "Upgrade bayesrisk."
                )
            analysis, stored = _restore(tree), tree[_GROUP].data_vars
            return _joint(analysis, json.loads(stored["joint"].to_numpy().tobytes())) if "joint" in stored else analysis
    except InputError:
        raise
    except (OSError, ValueError, KeyError, TypeError, IndexError, RuntimeError, AttributeError) as error:
        raise InputError(
            f"{path} is truncated, damaged, or not a saved fit ({type(error).__name__}: {str(error)[:120]}). "
            "Copy it again from its source, or repeat the fit."
        ) from None


def _joint(lowest: Analysis, stored: dict[str, Any]) -> SeverityStudy:
    analyses = [lowest]
    for number, each in enumerate(stored["higher"], 1):
        reading = origin_of(lowest.data)._replace(meaning=each["meaning"], arguments=each["arguments"])
        analyses.append(higher_grouping(lowest, number, reading, json.dumps(each["result"])))
    return SeverityStudy(dict(zip(lowest.setup.specification.groupings, analyses, strict=True)), stored["column"])


def _restore(tree: "DataTree") -> Analysis:
    arrays = {name: values.to_numpy() for name, values in tree[_GROUP].data_vars.items()}
    settings = json.loads(arrays["settings"].tobytes())
    result = arrays["result"].tobytes().decode()
    stated: dict[str, Any] = {
        name: tuple(value) if isinstance(value, list) else value for name, value in settings["specification"].items()
    }
    specification = Specification(**stated)
    covariates = Covariates(specification.covariates or "", settings["levels"], specification.sigma_covariates or "")
    setup = set_up(_observations(arrays, settings), specification, covariates)
    options = Options.checked(**settings["options"])
    modes = [_restore(tree.children[f"mode{at}"]) for at in range(len(specification.modes))]
    if "posterior" not in settings:
        return Analysis(setup, options, None, Runner(), saved_result=result, saved_modes=modes)

    if settings["priors"] is None:  # the model is the user's own
        setup, priors, log_prior = with_a_row_for_each_entry(setup), None, np.full(arrays["natural"].shape[:2], np.nan)
    else:
        priors = restored_priors(settings["priors"], arrays, setup.model.curve, int(tree.attrs[_FORMAT_KEY]))
        log_prior = tree["log_prior"]["log_prior"].to_numpy()
    posterior = Posterior(
        setup.model,
        arrays["natural"],
        arrays.get("groups"),
        {name: tree["posterior"][variable_name(name)].to_numpy() for name in settings["posterior"]["variables"]},
        log_prior,
        {name: values.to_numpy() for name, values in tree["sample_stats"].data_vars.items()},
        arrays["mode"],
        settings["posterior"]["target_accept"],
        _refinement(settings["posterior"].get("refinement"), arrays),
        Algorithm(settings["posterior"].get("sampler", Algorithm.NUTS)),
        arrays.get("own_pointwise"),
    )
    refits = {
        tuple(sorted((int(setup.index[entry]), specimens) for entry, specimens in refit["omitted"])): Refit(
            arrays[f"refit{k}_natural"], arrays.get(f"refit{k}_groups"), refit["passed"]
        )
        for k, refit in enumerate(settings["refits"])
    }
    return Analysis(setup, options, priors, Runner(), refits, posterior, result, saved_modes=modes)


def _refinement(method: str | None, arrays: dict[str, Array]) -> Refinement | None:
    """Format 1 has none, so its limits stay those of its chains."""
    if method is None:
        return None
    return Refinement(
        Method(method), arrays["refined_natural"], arrays.get("refined_group_sd"), arrays.get("refined_weights")
    )


def _observations(arrays: dict[str, Array], settings: dict[str, Any]) -> Observations:
    """With a table that holds the saved variables at their row numbers."""
    row = arrays["row"]
    saved = settings["origin"]
    columns = []
    for k, words in enumerate(settings["variables"].values()):
        values = pd.Series(arrays[f"variable{k}"] if words is None else np.array(words, dtype=object), index=row)
        values = values[~values.index.duplicated()].reindex(np.arange(1, row.max() + 1))
        columns.append(values.to_numpy() if words is None else values.fillna("").to_numpy(dtype=object))
    table = Table(saved["source"], list(settings["variables"]), columns, notes=saved["notes"], was_saved=True)
    notices = tuple(restored_notice(*notice) for notice in saved["notices"])
    origin = Origin(table, saved["load_name"], saved["meaning"], notices, arguments=saved["arguments"])
    label = None if settings["labels"] is None else np.array(settings["labels"], dtype=object)
    return Observations(
        arrays["lower"],
        arrays["upper"],
        arrays["count"],
        row,
        label,
        entry=arrays.get("entry"),
        _origin=origin,
        _grade=arrays.get("grade"),
    )
