"""Where a name misleads or says nothing, the numbers decide. Every table here is made up."""

import io

import pytest
from support import classical, codes, message

import bayesrisk as br

HOURS = [110, 190, 260, 340, 420, 475, 530, 640, 710, 820, 905, 990]
FAILED = [1, 1, 0, 1, 1, 0, 1, 1, 0, 1, 0, 1]
SPEEDS = [21, 25, 28, 31, 33, 36, 38, 41, 43, 46, 48, 52, 55, 58, 61, 64, 66, 69]
INJURED = [0] * 7 + [1, 0] + [1] * 9
UNRELATED = [71, 88, 64, 93, 58, 77, 82, 69, 90, 61, 85, 74, 95, 66, 79, 93, 56, 72]


def table(columns):
    rows = [columns, *zip(*columns.values(), strict=True)]
    return io.StringIO("\n".join(",".join(map(str, row)) for row in rows))


def first(columns):
    return br.suggest(table(columns)).suggestions[0]


@pytest.mark.parametrize("name", ["mass_total", "total length", "duration_ms"])
@pytest.mark.parametrize("load", ["speed", "v [m/s]", "vitesse_km_h"])
def test_another_measurement_is_neither_a_total_nor_the_load(name, load):
    found = first({name: UNRELATED, load: SPEEDS, "injured": INJURED})
    assert found.arguments == {"load": load, "outcome": "injured"}


def test_a_total_beside_both_outcomes_at_each_load_counts_its_row():
    found = first({"dose": [1, 1, 2, 2, 4, 4, 8, 8], "died": [0, 1] * 4, "total": [18, 2, 14, 6, 7, 13, 3, 17]})
    assert (found.counts["injured"], found.counts["uninjured"]) == (38, 42)
    found = first({"dose": [1, 2, 2, 4, 4, 8], "died": [0, 0, 1, 0, 1, 1], "total": [20, 14, 6, 7, 13, 20]})
    assert (found.counts["injured"], found.counts["uninjured"]) == (39, 41)


def test_a_total_of_something_else_counts_no_specimens():
    found = first({"hours": HOURS, "failed": FAILED, "mass_total": UNRELATED[:12]})
    assert found.arguments == {"load": "hours", "event": "failed"}


def test_groups_with_single_deaths_stay_groups():
    found = first({"dose": [1, 2, 4, 8, 16], "dead": [0, 0, 1, 0, 1], "total": [10] * 5})
    assert (found.counts["specimens"], found.counts["injured"]) == (50, 2)


def test_a_set_time_is_not_the_life_beside_a_measured_one():
    found = first({"soak_hours": [24, 48, 96] * 4, "hours": HOURS, "failed": FAILED})
    assert found.arguments == {"load": "hours", "event": "failed"}


@pytest.mark.parametrize(("name", "levels"), [("frequency", [1, 5, 20]), ("N_plies", [2, 4, 8])])
def test_a_setting_is_no_count(name, levels):
    assert first({"hours": HOURS, "failed": FAILED, name: levels * 4}).counts["specimens"] == 12


def test_a_number_of_events_that_survivors_have_too_is_a_count():
    columns = {"time": HOURS[:6], "event": FAILED[:6], "n_events": [2, 1, 4, 3, 2, 5]}
    assert first(columns).counts["specimens"] == 17
    assert "17 specimens" in message(classical(br.read(table(columns), load="time", event="event")), "count-unused")


def test_loads_in_even_steps_are_classes_with_counts():
    columns = {"hours": [10, 20, 30, 40, 50, 60], "casos": [2, 7, 15, 11, 6, 3]}
    assert "44 specimens" in message(classical(br.read(table(columns), load="hours")), "count-unused")
    columns["hours"] = [12, 19, 33, 41, 48, 64]
    assert "count-unused" not in codes(classical(br.read(table(columns), load="hours")))


def test_the_dead_and_the_living_in_any_language():
    found = first({"dosis": [1, 2, 4, 8, 16], "vivos": [20, 17, 11, 4, 0], "muertos": [0, 3, 9, 16, 20]})
    assert (found.counts["injured"], found.counts["uninjured"], found.sure) == (48, 52, False)


def test_any_mark_for_values_at_a_limit():
    columns = {"Zn": [0.6] * 4 + [0.7, 0.9, 1.2, 1.6, 2.3, 3.1], "qualifier": ["U"] * 4 + [""] * 6}
    found = first(columns)
    assert (found.counts["injured"], found.counts["exact"], found.sure) == (4, 6, False)
    assert "U=left,=exact" in message(classical(br.read(table(columns), load="Zn")), "kind-unused")


def test_three_codes_of_censoring_are_offered_as_kinds_too():
    found = br.suggest(table({"time": HOURS[:9], "cens": [2, 1, 0] * 3})).suggestions
    assert "0=right,1=exact,2=left" in [each.arguments.get("kind_values") for each in found]


def test_run_outs_that_were_stopped_a_little_late():
    cycles = [612_000, 1_430_000, 2_310_000, 4_020_000, 6_550_000, 10_000_012, 10_000_250, 10_000_431]
    columns = {"cycles": cycles, "status": [0] * 5 + [1] * 3}
    assert first(columns).arguments == {"load": "cycles", "censored": "status"}
    said = message(classical(br.read(table(columns), load="cycles", event="status")), "maybe-censored")
    assert "3 specimens failed" in said


@pytest.mark.parametrize(
    ("columns", "roles", "rows"),
    [
        (
            {"conc": [1, 2, 4, 8, 16, 32], "dead": [0, 2, 5, 11, 17, 20], "n": [20, 20, 2, 20, 2, 20]},
            {"load": "conc", "injured": "dead", "total": "n"},
            [3, 5],
        ),
        (
            {"hours": HOURS[:10], "status": [0, 0, 11, 0, 1, 7, 1, 1, 0, 1]},
            {"load": "hours", "event": "status"},
            [3, 6],
        ),
        (
            {"from": [0, 20, 20, 40, 40], "to": [10, 10, 30, 30, ""]},
            {"lower": "from", "upper": "to"},
            [2, 4],
        ),
    ],
)
def test_two_slips_change_no_roles(columns, roles, rows):
    found = first(columns)
    assert found.arguments == roles
    assert len(found.bad_cells) == len(rows)
    assert all(f"row {row}:" in cell for row, cell in zip(rows, found.bad_cells, strict=True))


@pytest.mark.parametrize("name", ["size", "group size", "level"])
@pytest.mark.parametrize(
    ("columns", "arguments", "counts"),
    [
        ({"hours": HOURS[:8], "failed": FAILED[:8]}, {"load": "hours", "event": "failed"}, [1, 2, 9, 1, 1, 14, 2, 1]),
        ({"a": [0, 10, 20, 30], "b": [10, 20, 30, ""]}, {"lower": "a", "upper": "b"}, [2, 5, 7, 12]),
        ({"dose": [1, 1, 2, 2, 4, 4], "died": [0, 1] * 3}, {"load": "dose", "outcome": "died"}, [18, 2, 14, 6, 7, 13]),
    ],
)
def test_a_count_under_the_name_of_a_load(name, columns, arguments, counts):
    fit = classical(br.read(table(columns | {name: counts}), **arguments))
    assert f"{sum(counts)} specimens" in message(fit, "count-unused")


def test_a_size_is_suggested_as_a_count_only_by_its_numbers():
    columns = {"hours": HOURS, "failed": FAILED}
    found = first(columns | {"size": [1, 2, 9, 1, 1, 14, 2, 1, 6, 1, 22, 3]})
    assert (found.arguments.get("count"), found.sure) == ("size", False)
    for sizes in (UNRELATED[:12], [1, 2, 1, 3, 1, 1, 4, 2, 1, 5, 1, 3]):
        assert first(columns | {"size": sizes}).arguments == {"load": "hours", "event": "failed"}


@pytest.mark.parametrize("stress", [[200] * 6, [200] * 3 + [300] * 3])
def test_a_stress_beside_inspections_is_no_count(stress):
    columns = {"a": [0, 10, 20] * 2, "b": [10, 20, 30] * 2, "stress": stress}
    assert "count-unused" not in codes(classical(br.read(table(columns), lower="a", upper="b")))


def test_a_status_of_three_codes_is_offered_as_modes_and_as_kinds():
    modes, kinds = br.suggest(table({"hours": HOURS, "status": [2, 1, 0] * 4})).suggestions[:2]
    assert (modes.arguments["injured_value"], kinds.arguments["kind_values"]) == ("1,2", "0=right,1=exact,2=left")
    assert not modes.sure
    assert "--kind-values" in modes.why
    at_a_limit = first({"hours": [50, 50, 50, *HOURS], "status": [2, 2, 2, *FAILED]})
    assert (at_a_limit.arguments, at_a_limit.sure) == (kinds.arguments, False)


def test_a_column_that_is_called_a_mode_holds_no_kinds():
    found = br.suggest(table({"hours": HOURS, "failure mode": [2, 1, 0] * 4})).suggestions
    assert found
    assert not any("kind" in each.arguments for each in found)


@pytest.mark.parametrize(("run_out", "right", "wrong"), [(1, "censored", "event"), (0, "event", "censored")])
def test_a_lone_run_out_shows_the_coding(run_out, right, wrong):
    columns = {"hours": HOURS[:6], "censor": [1 - run_out] * 5 + [run_out]}
    assert first(columns).arguments == {"load": "hours", right: "censor"}
    assert "maybe-censored" not in codes(classical(br.read(table(columns), load="hours", **{right: "censor"})))
    assert "maybe-censored" in codes(classical(br.read(table(columns), load="hours", **{wrong: "censor"})))


def test_survival_is_a_lifetime_where_it_can_count_no_survivors():
    assert first({"Survival": HOURS, "Organ": ["colon", "ovary"] * 6}).arguments == {"load": "Survival"}
    found = first({"Survival": HOURS, "dose": [1, 2] * 6, "status": FAILED})
    assert found.arguments == {"load": "Survival", "event": "status"}
    assert "may count survivors" in found.why


@pytest.mark.parametrize("beside", [{"dose": [1, 2, 4, 8, 16]}, {"x": [1, 2, 4, 8, 16]}, {"n": [50, 48, 50, 47, 49]}])
def test_survivors_of_groups_are_no_lifetimes(beside):
    found = br.suggest(table(beside | {"surviving": [47, 40, 26, 11, 3]})).suggestions
    assert "surviving" not in [each.arguments.get("load") for each in found]


def test_a_grade_needs_a_name_or_a_rise_with_the_load():
    columns = {"p": UNRELATED[:12], "q": [70, 85, 66, 90, 59, 75, 84, 67, 92, 63, 83, 72], "k": [0, 1, 8] * 4}
    assert not any("severity" in each.arguments for each in br.suggest(table(columns)).suggestions)
    assert first({"p": HOURS, "k": [0, 0, 0, 0, 1, 0, 1, 2, 1, 3, 2, 3]}).arguments["severity"] == "k"


def test_two_crossed_settings_are_not_the_injured_and_their_total():
    columns = {"len": [250, 300, 350] * 4, "amp": [8] * 6 + [10] * 6, "cycles": HOURS}
    assert first(columns).arguments == {"load": "cycles"}


def test_a_load_that_may_have_been_set_is_a_guess():
    found = first({"stress": SPEEDS[:12], "vie": HOURS[::-1]})
    assert not found.sure
    assert "'vie' measured at failure" in found.why
    assert first({"strength": SPEEDS[:12], "z": UNRELATED[:12]}).sure


@pytest.mark.parametrize("donors", [list("ABCDEF") * 3, [*range(1, 15), *range(1, 15)]])
def test_donors_are_offered_as_a_group(donors):
    strengths = [20 + 7 * at % 29 for at in range(len(donors))]
    assert "--group donor" in " ".join(br.suggest(table({"donor": donors, "strength": strengths})).notes)
    notes = " ".join(br.suggest(table({"sex": ["f", "m"] * 6, "strength": HOURS})).notes)
    assert "--covariates sex" in notes
    assert "--group" not in notes
