"""The two editions of the course, from `rvs-nb lab`, on a small made-up source folder and on the real one."""

import re
from pathlib import Path

import nbformat
import pytest
from nbformat.sign import NotebookNotary
from nbformat.v4 import new_code_cell, new_markdown_cell, new_notebook, new_output

from rvs_nb.app.cli import main, parse
from rvs_nb.teaching import lab, student_copy
from rvs_nb.teaching.student_copy import with_stubs

EXERCISE = '''def double(x):
    """Twice γ."""
    ### BEGIN SOLUTION
    secret = 2 * x

    return secret
    ### END SOLUTION'''
STUB = '''def double(x):
    """Twice γ."""
    # YOUR CODE HERE
    raise NotImplementedError'''


def write(path, *cells):
    path.parent.mkdir(parents=True, exist_ok=True)
    nbformat.write(new_notebook(cells=list(cells)), path)


def printing(code, text):
    return new_code_cell(code, execution_count=1, outputs=[new_output("stream", text=text)])


def contents(folder):
    return {path.relative_to(folder): path.read_bytes() for path in Path(folder).rglob("*") if path.is_file()}


@pytest.fixture
def source(tmp_path, monkeypatch):
    source = tmp_path / "nbs"
    write(source / "index.ipynb", new_markdown_cell("# Tour\n[Start](course/01_one.ipynb)"))
    for name in ("01_one", "02_two"):
        check = printing("with checking():\n    assert double(2) == 4", "Correct.")
        cells = [new_markdown_cell("# Chapter"), new_code_cell(EXERCISE), check, printing("print(7)", "7")]
        write(source / "course" / f"{name}.ipynb", *cells)
    for name in ("course/91_glossary", "method/02_engine", "studies/01_study", "reference", "app/01_app"):
        write(source / f"{name}.ipynb", new_markdown_cell("# Page"))
    (source / "studies" / "results.csv").write_text("a,b\n")
    for module in (lab, student_copy):
        monkeypatch.setattr(module, "shipped_notebooks", lambda: source)
    monkeypatch.chdir(tmp_path)
    return source


@pytest.fixture
def copy(source, capsys):
    def run(*arguments):
        status = main(["lab", *arguments, "--copy-only"])
        return status, "".join(capsys.readouterr())

    return run


def test_each_solution_becomes_a_stub_at_its_indentation():
    code = "### BEGIN SOLUTION\na = 1\n### END SOLUTION\nb = 2\n" + EXERCISE
    assert with_stubs(code) == "# YOUR CODE HERE\nraise NotImplementedError\nb = 2\n" + STUB


@pytest.mark.parametrize("markers", ["BEGIN", "END", "END BEGIN", "BEGIN BEGIN END"])
def test_markers_must_pair_up(markers):
    with pytest.raises(ValueError, match="do not pair up"):
        with_stubs("\n".join(f"### {marker} SOLUTION" for marker in markers.split()))


def test_students_get_stubs_and_unanswered_checks(source, copy):
    assert copy()[0] == 0
    chapter = nbformat.read("rvs_nb_course/course/01_one.ipynb", 4)
    nbformat.validate(chapter)
    _, exercise, check, other = chapter.cells
    assert exercise.source == STUB
    assert check.outputs == [] and check.execution_count is None and "double(2)" in check.source
    assert other.outputs[0].text == "7"
    changed = {name.name for name, content in contents("rvs_nb_course").items() if content != contents(source)[name]}
    assert changed == {"01_one.ipynb", "02_two.ipynb"}


def test_teachers_get_the_originals_in_a_folder_of_their_own(source, copy):
    copy()
    assert copy("--solutions")[0] == 0
    assert contents("rvs_nb_solutions") == contents(source)


@pytest.mark.parametrize(
    ("first", "second", "remedy"),
    [([], ["--solutions"], "leave out --solutions"), (["--solutions"], [], "add --solutions")],
)
def test_a_folder_of_the_other_edition_is_refused(copy, first, second, remedy):
    copy("mine", *first)
    Path("mine/course/02_two.ipynb").unlink()
    before = contents("mine")
    status, message = copy("mine", *second)
    assert status == 1 and remedy in message and "new folder" in message
    assert contents("mine") == before
    assert copy("mine", *first)[0] == 0


def test_a_chapter_of_the_other_edition_is_named(source, copy):
    copy("mine")
    chapter = Path("mine/course/02_two.ipynb")
    chapter.write_bytes((source / "course/02_two.ipynb").read_bytes())
    status, message = copy("mine")
    assert status == 0 and "teacher's edition, with solutions: course/02_two.ipynb." in message
    chapter.unlink()
    assert "Note" not in copy("mine")[1] and b"secret" not in chapter.read_bytes()


def test_a_students_work_is_kept_without_complaint(copy):
    copy("mine")
    write(Path("mine/course/01_one.ipynb"), new_code_cell("def double(x):\n    return x + x"))
    Path("mine/course/02_two.ipynb").write_text("not a notebook")
    before = contents("mine")
    status, message = copy("mine")
    assert status == 0 and "Note" not in message and contents("mine") == before


@pytest.mark.parametrize("flags", [[], ["--solutions"]])
def test_the_source_folder_opens_untouched(source, copy, flags):
    before = contents(source)
    status, message = copy("nbs", *flags)
    assert status == 0 and "original notebooks" in message and contents(source) == before


def test_students_get_the_course_and_teachers_all_but_the_benchmarks(source, copy):
    for name in ("guide/01_job", "benchmarks/01_speed", "course/.ipynb_checkpoints/01_one"):
        write(source / f"{name}.ipynb")
    assert "Copied 6 files to mine, and left 0" in copy("mine")[1]
    assert {path.name for path in Path("mine").iterdir()} == {"index.ipynb", "course", "guide", "reference.ipynb"}
    copy("teacher", "--solutions")
    left_out = {name.as_posix() for name in contents(source).keys() - contents("teacher").keys()}
    assert left_out == {"benchmarks/01_speed.ipynb", "course/.ipynb_checkpoints/01_one.ipynb"}


def test_a_link_to_a_page_that_is_left_out_becomes_a_numbered_note(source, copy):
    kept = "[one](01_one.ipynb#top), [tour](../index.ipynb), [web](https://example.org/a.ipynb), $f[x](y)$"
    lost = "[`fit`](../method/02_engine.ipynb#fit), [speed](../benchmarks/01.ipynb), [again](../method/02_engine.ipynb)"
    code = "print('[x](../method/02_engine.ipynb)')"
    write(source / "course/03_links.ipynb", new_markdown_cell(kept), new_markdown_cell(lost), new_code_cell(code))
    copy("mine")
    page = nbformat.read("mine/course/03_links.ipynb", 4)
    nbformat.validate(page)
    *cells, note = [cell.source for cell in page.cells]
    assert cells == [kept, "`fit`<sup>[1]</sup>, speed<sup>[2]</sup>, again<sup>[1]</sup>", code]
    assert note.endswith("1. `nbs/method/02_engine.ipynb`\n2. `nbs/benchmarks/01.ipynb`")
    copy("teacher", "--solutions")
    for_teachers = nbformat.read("teacher/course/03_links.ipynb", 4).cells[1].source
    assert for_teachers == lost.replace("[speed](../benchmarks/01.ipynb)", "speed<sup>[1]</sup>")


def test_a_link_in_a_stored_output_becomes_a_note_too(source, copy):
    table = new_output("display_data", {"text/markdown": "| [`fit`](method/02_engine.ipynb) |"})
    write(source / "reference.ipynb", new_code_cell("table()", outputs=[table]))
    copy("mine")
    cell, note = nbformat.read("mine/reference.ipynb", 4).cells
    assert cell.outputs[0].data["text/markdown"] == "| `fit`<sup>[1]</sup> |" and "02_engine" in note.source


def rendered_texts(notebook):
    """The prose of a page, and the outputs that can hold links."""
    for cell in notebook.cells:
        if cell.cell_type == "markdown":
            yield re.sub(r"(?s)```.*?```|`[^`]*`", "code", cell.source)
        for output in cell.get("outputs", []):
            yield from (output.get("data", {}).get(kind, "") for kind in ("text/markdown", "text/html"))


@pytest.mark.parametrize("flags", [[], ["--solutions"]])
def test_no_link_in_a_real_copy_is_dead(tmp_path, flags):
    assert main(["lab", str(tmp_path), "--copy-only", *flags]) == 0
    n_links, dead = 0, []
    for page in tmp_path.rglob("*.ipynb"):
        notebook = nbformat.read(page, 4)
        nbformat.validate(notebook)
        text = "\n".join(rendered_texts(notebook))
        targets = re.findall(r"""(?:\]\(|href="|src=")(?!\w+:)([^\s)"#]+)""", text)
        n_links += len(targets)
        dead += [(page.name, target) for target in targets if not (page.parent / target).exists()]
    assert n_links > 100 and dead == []


def test_a_real_students_copy_opens_on_the_course(root, tmp_path):
    main(["lab", str(tmp_path), "--copy-only"])
    assert {path.name for path in tmp_path.iterdir()} == {name.rstrip("/") for name in student_copy.FOR_STUDENTS}
    for part in ("course", "guide"):
        assert len(list(tmp_path.glob(f"{part}/*.ipynb"))) == len(list(root.glob(f"nbs/{part}/*.ipynb")))


@pytest.mark.parametrize("flags", [[], ["--solutions"]])
def test_inside_a_course_no_second_one_is_made(copy, monkeypatch, flags):
    copy("mine", *flags)
    course = Path("mine").resolve()
    write(course / "course/00_start.ipynb")
    before = contents(course)
    for place in (course, course / "course"):
        monkeypatch.chdir(place)
        assert copy()[0] == 0 and contents(course) == before


@pytest.mark.parametrize(
    ("arguments", "folder", "extra"),
    [
        ("--port 8890", None, ["--port=8890"]),
        ("--ip 127.0.0.1 mine --port=8890", Path("mine"), ["--ip=127.0.0.1", "--port=8890"]),
        ("--no-browser mine", Path("mine"), ["--no-browser"]),
        ("--solutions 2027", Path("2027"), []),
    ],
)
def test_the_value_of_an_option_is_no_folder(arguments, folder, extra):
    options = parse(["lab", *arguments.split()])
    assert (options.folder, options.extra) == (folder, extra)


def test_our_copies_are_signed_and_a_file_that_was_there_is_not(copy):
    write(Path("mine/course/02_two.ipynb"), new_code_cell(EXERCISE.replace("2 *", "3 *")))
    copy("mine", "--solutions")
    notary = NotebookNotary()
    is_signed = [notary.check_signature(nbformat.read(page, 4)) for page in sorted(Path("mine/course").glob("0*"))]
    assert is_signed == [True, False]


def test_a_symbolic_link_that_leads_nowhere_is_left_alone(copy):
    Path("mine").mkdir()
    Path("mine/index.ipynb").symlink_to("elsewhere.ipynb")
    assert "left 1 that" in copy("mine")[1] and not Path("mine/elsewhere.ipynb").exists()
