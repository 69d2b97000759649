"""`sigmas-differ`: the test of what the ordinal model assumes."""

from collections.abc import Iterator
from dataclasses import replace

from bayesrisk._errors import Notice
from bayesrisk.analysis.one_fit import Analysis, once_for_all_groupings
from bayesrisk.classical.searches.ordinal import CommonSigma, common_sigma_test
from bayesrisk.model.specification import Joint, model_of

# Assuming one sigma where they differ errs on the unsafe side, so the test is not a strict one.
_LEVEL = 0.05


@once_for_all_groupings
def common_sigma(analysis: Analysis) -> CommonSigma | None:
    """The test is of the ordinal model, whichever was fitted. It takes the specimens as independent."""
    model = analysis.model
    if analysis.setup.groups:
        return None
    ordinal = replace(analysis.setup.specification, joint=Joint.ORDINAL)
    return common_sigma_test(model_of(ordinal, model.unstandardised_rows, model.curve.columns)[0])


def sigmas_differ(analysis: Analysis) -> Iterator[Notice]:
    test = common_sigma(analysis) if analysis.setup.specification.joint == Joint.ORDINAL else None
    if test and test.p_value < _LEVEL:
        yield Notice(
            "sigmas-differ",
            f"The ordinal model gives all grades one steepness, and the data reject that (likelihood ratio "
            f"{test.lr:.1f}, p = {test.p_value:.2g}). Its loads may be far too high for a grave injury. Give --joint "
            "sequential, which lets each grade have its own.",
        )
