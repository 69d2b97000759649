"""Reads the table of a command."""

from collections.abc import Mapping
from typing import Any

import bayesrisk as br
from bayesrisk.api.bridge import FORMAT, ROW, NoColumnsError, columns_in_formula
from bayesrisk.cli import flags as f
from bayesrisk.cli.delivery import print_json


def reading_of(flags: Mapping[str, Any]) -> dict[str, Any]:
    """The arguments of `br.read`. A covariate or a group is in use, whatever else its column looks like."""
    reading = f.given(flags, f.COLUMNS, f.FILE)
    in_use = [each for name in ("covariates", "sigma_covariates") for each in columns_in_formula(flags.get(name) or "")]
    in_use += [flags[name] for name in ("group", "by", "mode") if flags.get(name) not in (None, "", ROW)]
    if in_use:
        reading["ignore"] = [*reading.get("ignore", ()), *in_use]
    return reading


def read_or_suggest(table: str, flags: Mapping[str, Any]) -> br.Observations:
    """Without column flags this is an error, whose suggestions --json prints as data."""
    try:
        return br.read(table, **reading_of(flags))
    except NoColumnsError as error:
        if flags["json"]:
            print_json({"format": FORMAT, **error.suggestions.to_dict()})
        raise
