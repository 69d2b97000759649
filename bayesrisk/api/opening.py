"""`bayesrisk.open_fit`."""

import os

from bayesrisk.analysis.one_fit import Analysis
from bayesrisk.api.fit_result import Fit
from bayesrisk.api.severities_result import Severities


def open_fit(path: str | os.PathLike[str]) -> Fit | Severities:
    """Opens a saved fit. Nothing is sampled again, and no code in the file is run.

    Parameters
    ----------
    path : str or path
        A file that `Fit.save` or `--out` wrote, with this or an earlier version.

    Returns
    -------
    Fit or Severities
        The fit as it was saved. It answers new questions as the original would. Only the file of a whole joint model
        of severities gives the latter.

    Raises
    ------
    InputError
        If the file is missing, damaged, or from a newer version.

    Examples
    --------
    >>> fit = br.fit(br.datasets.simulated_femurs(), bayes=False)
    >>> br.open_fit(fit.save("femurs.nc")).mle == fit.mle
    True
    """
    from bayesrisk.output.saved import open_saved

    subject = open_saved(path)
    return Fit(subject) if isinstance(subject, Analysis) else Severities(subject)
