"""nbgrader grades the course that `rvs-nb lab --nbgrader` writes, by the commands of the teacher's page."""

import os
import re
import shlex
import subprocess
import sys
from pathlib import Path

import nbformat
import pandas as pd
import pytest
from nbgrader.api import Gradebook

from rvs_nb.app.cli import main
from rvs_nb.teaching.homework import all_homework

QUICK = "chapter_05_tbic"


@pytest.fixture
def course(tmp_path, monkeypatch):
    assert main(["lab", str(tmp_path / "class"), "--nbgrader", "--copy-only"]) == 0
    monkeypatch.chdir(tmp_path / "class")


def nbgrader(*arguments, status=0):
    folder = Path(sys.executable).parent
    environment = os.environ | {"PATH": f"{folder}{os.pathsep}{os.environ['PATH']}"}
    done = subprocess.run([folder / "nbgrader", *arguments], capture_output=True, text=True, env=environment)
    assert done.returncode == status, done.stderr
    return done.stderr


def hand_in(student, notebook, name):
    Path("submitted", student, name).mkdir(parents=True)
    nbformat.write(notebook, f"submitted/{student}/{name}/{name}.ipynb")


def solved(name):
    """The students' notebook, with the teacher's answers typed into it."""
    notebook, source = (nbformat.read(f"{folder}/{name}/{name}.ipynb", 4) for folder in ("release", "source"))
    for cell, original in zip(notebook.cells, source.cells, strict=True):
        if cell.metadata.get("nbgrader", {}).get("solution"):
            cell.source = original.source
    return notebook


@pytest.mark.parametrize(
    "name", [pytest.param(name, marks=[] if name == QUICK else pytest.mark.slow) for name in all_homework()]
)
def test_a_blank_notebook_scores_nothing_and_the_solutions_full_marks(course, name):
    nbgrader("generate_assignment", name)
    released = Path(f"release/{name}/{name}.ipynb").read_text("utf-8")
    assert not any(secret in released for secret in ("SOLUTION", "HIDDEN", "Marking guide", "It fails on another"))
    hand_in("blank", nbformat.reads(released, 4), name)
    hand_in("solver", solved(name), name)
    nbgrader("autograde", name)
    with Gradebook("sqlite:///gradebook.db", "rvs_nb") as book:
        blank, solver = (book.find_submission(name, student) for student in ("blank", "solver"))
        assert blank.score == 0 and not blank.needs_manual_grade
        assert solver.score == solver.max_code_score >= 6
        assert solver.needs_manual_grade == (solver.max_score > solver.max_code_score) == name.startswith("data")


@pytest.mark.slow
def test_an_answer_that_is_made_for_the_visible_check_fails_and_gets_feedback(course):
    name = "chapter_13_bad_cells"
    nbgrader("generate_assignment", name)
    notebook = solved(name)
    notebook.cells[-2].source = "def most_variables(epsilon, gamma):\n    return 34 if gamma == 0.5 else 51"
    notebook.cells[-1].source = "print('Correct.')"
    hand_in("cheat", notebook, name)
    for command in (["autograde", name], ["generate_feedback", name], ["export"]):
        nbgrader(*command)
    assert "It fails on other shares" in Path(f"feedback/cheat/{name}/{name}.html").read_text("utf-8")
    assert ",0.0,10.0" in Path("grades.csv").read_text()


def test_the_pages_commands_give_feedback_that_agrees_with_the_grades(root, tmp_path, monkeypatch):
    name = "data_01_wrong_labels"
    page = nbformat.read(root / "nbs/course/93_teaching.ipynb", 4).cells[0].source
    monkeypatch.chdir(tmp_path)
    for line in re.search(r"(?s)## Grading.*?```sh\n(.*?)\n```", page)[1].splitlines():
        match shlex.split(line, comments=True) or line.split()[1]:
            case ["rvs-nb", *arguments]:
                assert main(arguments) == 0
            case ["cd", folder]:
                os.chdir(folder)
            case ["nbgrader", *arguments]:
                nbgrader(*arguments)
            case "Collect:":
                hand_in("solver", solved(name), name)
            case "Mark:":  # Formgrader writes to this same gradebook
                with Gradebook("sqlite:///gradebook.db", "rvs_nb") as book:
                    grades = book.find_submission_notebook(name, name, "solver").grades
                    (written,) = [grade for grade in grades if grade.needs_manual_grade]
                    written.manual_score, written.needs_manual_grade = 3, False
                    book.db.commit()
            case _:
                pytest.fail(f"The page has a step that this test does not take: {line}")
    assert pd.read_csv("grades.csv")[["score", "max_score"]].to_numpy().tolist() == [[9, 10]]
    assert "(Score: 9.0 / 10.0)" in Path(f"feedback/solver/{name}/{name}.html").read_text("utf-8")


def solved_in_own_copy(page, first_line="pass"):
    """The student's own copy of a page, with the teacher's answers typed into it."""
    assert main(["lab", "../student", "--copy-only"]) == 0
    own, teachers = (nbformat.read(Path(folder, page), 4) for folder in ("../student", "."))
    answers = {cell.id: cell.source for cell in teachers.cells}
    for cell in own.cells:
        if "# YOUR CODE HERE" in cell.source:
            cell.source = answers[cell.id].replace("### BEGIN SOLUTION", first_line).replace("### END SOLUTION", "")
    return own


@pytest.mark.parametrize(
    ("name", "page"),
    [
        (QUICK, "course/05_tbic.ipynb"),
        pytest.param("data_02_choosing_gamma", "assignments/02_choosing_gamma.ipynb", marks=pytest.mark.slow),
    ],
)
def test_an_own_copy_that_writes_to_stderr_gets_full_marks_and_another_page_is_named(course, name, page):
    nbgrader("generate_assignment", name)
    noisy = solved_in_own_copy(page, "import sys; print('50%', file=sys.stderr)")
    hand_in("same_name", noisy, name)
    for student, notebook in (
        ("other_name", noisy),
        ("other_page", solved_in_own_copy("course/02_gaussian_classifiers.ipynb")),
    ):
        Path("submitted", student, name).mkdir(parents=True)
        nbformat.write(notebook, f"submitted/{student}/{name}/mine.ipynb")
    said = nbgrader("autograde", name, status=1)
    assert re.findall(r"NOT GRADED: .*submitted/(\w+)", said.splitlines()[-1]) == ["other_page"]
    assert nbformat.read(f"submitted/same_name/{name}/{name}.ipynb.as_handed_in", 4) == noisy
    with Gradebook("sqlite:///gradebook.db", "rvs_nb") as book:
        for student in ("same_name", "other_name"):
            submission = book.find_submission(name, student)
            assert submission.score == submission.max_code_score >= 6


def test_the_teachers_changes_are_kept(course):
    files = [Path("nbgrader_config.py"), Path(f"source/{QUICK}/{QUICK}.ipynb")]
    for file in files:
        file.write_text("mine")
    assert main(["lab", ".", "--nbgrader", "--copy-only"]) == 0
    assert [file.read_text() for file in files] == ["mine", "mine"]


def test_a_students_copy_has_gentle_checks_and_no_secrets(tmp_path, capsys):
    assert main(["lab", str(tmp_path), "--copy-only"]) == 0
    pages = [*tmp_path.glob("course/[01]*.ipynb"), *tmp_path.glob("assignments/*.ipynb")]
    text = "".join(page.read_text("utf-8") for page in pages)
    assert "with checking():" in text and "Write your answer here" in text
    assert not any(secret in text for secret in ("graded=True", "HIDDEN TESTS", "Marking guide", '"nbgrader"'))
    for page in tmp_path.glob("assignments/0[13]*.ipynb"):
        exec("\n".join(cell.source for cell in nbformat.read(page, 4).cells if cell.cell_type == "code"), {})
    assert capsys.readouterr().out.count("Not done yet") == 5
    assert main(["lab", str(tmp_path), "--nbgrader", "--copy-only"]) == 1 and not (tmp_path / "source").exists()
