"""The check of each exercise, as a student has it, tells right answers from wrong ones and says what is wrong."""

import re
from functools import cache

import pytest
from wrong_answers import WRONG_ANSWERS

from rvs_nb.teaching.homework import END_OF_TESTS, all_homework
from rvs_nb.teaching.student_copy import SOLUTION

pytestmark = pytest.mark.filterwarnings("ignore")
CODE = {
    name: [cell["source"] for cell in notebook["cells"] if cell["cell_type"] == "code"]
    for name, notebook in all_homework().items()
}
EXERCISES = {
    re.search(r"def (\w+)", cell)[1]: (name, position)
    for name, cells in CODE.items()
    for position, cell in enumerate(cells)
    if SOLUTION.search(cell)
}


@cache
def names_before(function):
    """What the cells before the exercise define, without running their checks."""
    name, position = EXERCISES[function]
    names = {}
    for cell in CODE[name][:position]:
        if not cell.startswith("with checking("):
            exec(cell, names)
    return names


def check(function, change=lambda solution: solution, hidden=False):
    name, position = EXERCISES[function]
    names = dict(names_before(function))
    exec(change(CODE[name][position]), names)
    for cell in CODE[name][position + 1 :]:
        exec(cell.split(END_OF_TESTS if hidden else "### BEGIN HIDDEN TESTS")[0], names)
        if cell.startswith("with checking("):
            return


def test_every_exercise_has_wrong_answers_and_hidden_tests():
    assert WRONG_ANSWERS.keys() == EXERCISES.keys()
    assert all(len(answers) >= 2 for answers in WRONG_ANSWERS.values())
    checks = [cell for cells in CODE.values() for cell in cells if cell.startswith("with checking(graded=True)")]
    assert len(checks) == len(EXERCISES) and all("### BEGIN HIDDEN TESTS" in cell for cell in checks)


@pytest.mark.parametrize("function", [name for name in EXERCISES if EXERCISES[name][0].startswith("chapter")])
def test_the_homework_holds_all_that_its_solution_needs(function, capsys):
    check(function, hidden=True)
    assert capsys.readouterr().out.endswith("Correct.\n")


@pytest.mark.parametrize(
    ("function", "old", "new", "hint"),
    [pytest.param(name, *each, id=f"{name}: {each[2]}") for name, answers in WRONG_ANSWERS.items() for each in answers],
)
def test_a_wrong_answer_gets_a_hint_that_names_its_mistake(function, old, new, hint):
    def with_mistake(cell):
        assert old in SOLUTION.search(cell)[0]
        return SOLUTION.sub(lambda solution: solution[0].replace(old, new), cell)

    with pytest.raises(AssertionError) as failure:
        check(function, with_mistake)
    assert hint in str(failure.value)


@pytest.mark.parametrize(
    ("body", "hint"), [("pass", "forget `return`"), ("return [[1.5] * 7] * 7", "^Return "), ("return 'x'", "^Return ")]
)
@pytest.mark.parametrize("function", EXERCISES)
def test_an_answer_of_the_wrong_form_gets_a_hint(function, body, hint):
    with pytest.raises(AssertionError, match=hint):
        check(function, lambda cell: SOLUTION.sub(f"    {body}", cell))


@pytest.mark.slow
@pytest.mark.parametrize("student", range(12))
@pytest.mark.parametrize("name", [name for name in CODE if name.startswith("data")])
def test_the_solutions_of_an_assignment_pass_for_any_student(name, student, capsys):
    exec("\n".join(CODE[name]).replace("your name here", f"s{student}"), {})
    assert capsys.readouterr().out.count("Correct.") >= 2


SLIPS = [
    *[("<=", "<"), ("<=", ">="), (">=", ">"), (" > ", " >= "), (" > ", " < "), (" == ", " != "), (" - ", " + ")],
    *[(" + ", " - "), (" + 1", ""), (" - 1", ""), (" / 2", ""), ("max", "min"), ("all(", "any("), ("sum(", "max(")],
    *[("np.floor", "round"), ("np.floor", "np.rint"), ("median", "mean"), ("[::-1]", ""), ("sorted(", "list(")],
    *[
        ("gamma)", "0)"),
        ("len(X)", "20"),
        ("len(y)", "500"),
        ("(1 / d)", "0.5"),
        ("n_trimmed", "60"),
        ("bias=True", ""),
    ],
    *[("len(labels)", "4"), ("np.unique(y)", "[1, 2, 3, 4]"), ("np.abs(", "("), ("len(scatters[0])", "2")],
]


def passes(function, change, hidden):
    try:
        check(function, change, hidden)
    except Exception:
        return False
    return True


@pytest.mark.parametrize("function", [name for name in EXERCISES if EXERCISES[name][0].startswith("chapter")])
def test_a_slip_that_the_hidden_tests_catch_fails_the_visible_check_too(function):
    name, position = EXERCISES[function]
    cell, n_caught = CODE[name][position], 0
    solution = SOLUTION.search(cell)
    for old, new in SLIPS:
        for place in re.compile(re.escape(old)).finditer(cell, *solution.span()):
            slipped = cell[: place.start()] + new + cell[place.end() :]
            is_told_correct = passes(function, lambda _, code=slipped: code, hidden=False)
            assert not is_told_correct or passes(function, lambda _, code=slipped: code, hidden=True), slipped
            n_caught += not is_told_correct
    assert n_caught


@pytest.mark.parametrize(
    ("function", "old", "new"),
    [
        ("wilks_lambda", "np.linalg.det", "np.linalg.norm"),
        ("find_spikes", "int(sizes.argmax())", "int(sizes.argmin())"),
        ("benjamini_hochberg", "return p_values <=", "return p_values >"),
        ("most_variables", "np.log(1 - epsilon)", "np.log2(1 - epsilon)"),
        ("band_distance", "all(", "any("),
        ("squared_distances", "np.linalg.inv", "np.sqrt"),
        ("checks_needed", "np.sort(chances)[::-1]", "chances"),
        ("blended_covariance", "borrowed * pooled", "pooled"),
    ],
)
def test_an_unforeseen_mistake_gets_the_facts_and_no_guess(function, old, new):
    with pytest.raises(AssertionError, match="should give .*, but gives"):
        check(function, lambda cell: SOLUTION.sub(lambda solution: solution[0].replace(old, new), cell))


@pytest.mark.parametrize(
    ("slip", "shown"), [("np.ceil", "Not yet right. With that many"), ("np.flor", "in most_variables")]
)
def test_jupyter_shows_one_hint_or_the_students_own_error(slip, shown):
    with pytest.raises((AssertionError, AttributeError)) as failure:
        check("most_variables", lambda cell: cell.replace("np.floor", slip))
    text = "\n".join(failure.value._render_traceback_())
    assert shown in text and "twice" not in text and "expect" not in text
