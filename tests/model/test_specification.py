import numpy as np
import pandas as pd
import pytest
from support import AGES, TINY_LOWER, TINY_UPPER, bounds, classical, estimates, tiny, yes_no

import bayesrisk as br

SEX = list("mfmFfmfMmfmf")


def with_columns(**columns):
    return bounds(TINY_LOWER, TINY_UPPER, **columns)


def test_a_category_is_its_indicator():
    by_word = classical(with_columns(sex=SEX), covariates="sex")
    by_number = classical(with_columns(male=[(sex.lower() == "m" and 1.0) or 0.0 for sex in SEX]), covariates="male")
    assert estimates(by_word.mle)["coef[sex[T.m]]"] == pytest.approx(estimates(by_number.mle)["coef[male]"])
    assert by_word.to_dict()["at"] == {"sex": "f"}
    pd.testing.assert_frame_equal(by_word.load_at(at={"sex": "M"}), by_number.load_at(at={"male": 1}))


def test_a_refit_keeps_the_categories():
    fit = classical(with_columns(sex=SEX), covariates="sex")
    assert fit.refit(with_columns(sex=[each.upper() for each in SEX])).mle == fit.mle
    with pytest.raises(br.InputError, match="no category of sex 'x'"):
        fit.refit(with_columns(sex=["x", *SEX[1:]]))


def test_transforms_and_odd_names():
    direct = classical(with_columns(x=np.log(AGES)), covariates="x", at={"x": np.log(45)})
    for formula in ("log(`Age (yr)`)", "np.log(age)", "I(log(age))"):
        fit = classical(with_columns(**{"Age (yr)": AGES}), covariates=formula, at={"age": 45})
        pd.testing.assert_frame_equal(fit.load_at(), direct.load_at())


def test_a_frames_own_order_gives_the_reference():
    sex = pd.Categorical([each.lower() for each in SEX], ["m", "f"])
    assert "coef[sex[T.f]]" in classical(with_columns(sex=sex), covariates="sex").mle.parameters


@pytest.mark.parametrize(
    "formula",
    [
        "I(__import__('os').getcwd())",
        "I(age.sum())",
        "{print(1)}",
        "eval(age)",
        "I(9**9**9)",
        "I([age][0])",
        "center(age)",
        "(age+n)**50",
    ],
)
def test_a_formula_cannot_run_code(formula):
    with pytest.raises(br.InputError, match=r"not allowed|too large"):
        classical(tiny(), covariates=formula)


@pytest.mark.parametrize(
    ("options", "pattern"),
    [
        ({"covariates": "agee"}, "Did you mean 'age'"),
        ({"covariates": "age - 1"}, "intercept"),
        ({"covariates": "age +"}, "cannot be used"),
        ({"covariates": "n"}, "same in every row"),
        ({"covariates": "age + I(2*age)"}, "follow from each other"),
        ({"covariates": "log(age - 40)"}, "no finite value in row 2"),
        ({"at": {"age": 4}}, "no covariate 'age'"),
        ({"family": "weibul"}, "Did you mean 'weibull'"),
        ({"family": "normal", "min_shape": 1}, "no shape"),
        ({"min_threshold": 1}, "weibull3"),
        ({"family": "weibull3", "min_threshold": 5}, "row 6"),
        ({"fix": {"shape": 2, "sigma": 2}}, "contradicts"),
        ({"fix": {"shape": 0.5}, "min_shape": 1}, "outside its bounds"),
        ({"family": "normal+weibull", "covariates": "age"}, "same kind"),
        ({"level": 95}, "between 0 and 1"),
        ({"prior": {"shape": (1, 2)}}, "need the posterior"),
    ],
)
def test_refusals(options, pattern):
    with pytest.raises(br.InputError, match=pattern):
        classical(tiny(), **options)


def test_text_in_a_numeric_covariate_does_not_make_it_categorical():
    with pytest.raises(br.InputError, match=r"'age', row 3: 'unknown'"):
        classical(with_columns(age=[*AGES[:2], "unknown", *AGES[3:]]), covariates="age")


def test_a_missing_covariate_is_dropped_only_on_request():
    table = pd.DataFrame({"a": TINY_LOWER, "b": TINY_UPPER, "age": [np.nan, *AGES[1:]]})
    with pytest.raises(br.InputError, match=r"row 1.*--drop-missing"):
        classical(br.read(table, lower="a", upper="b"), covariates="age")
    fit = classical(br.read(table, lower="a", upper="b", drop_missing=True), covariates="age")
    assert fit.data.row.tolist() == list(range(2, 13))
    assert fit.warnings[0].code == "rows-dropped"


def test_negative_loads_need_a_family_that_has_them():
    data = yes_no([-2, -1, 0, 1], [0, 1, 0, 1])
    with pytest.raises(br.InputError, match=r"'load', rows 1 and 2.*negative.*normal"):
        classical(data)
    assert estimates(classical(data, "normal").mle)["intercept"] == pytest.approx(-0.5)


def test_too_many_columns():
    with pytest.raises(br.InputError, match="limit is 200"):
        classical(yes_no(np.arange(1, 301), np.arange(300) % 2, who=[f"d{n}" for n in range(300)]), covariates="who")
