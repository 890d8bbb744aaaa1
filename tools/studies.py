"""Recompute the stored results. `make studies` and `make benchmark` run this.

Each finished task is appended to a journal, and a run skips the tasks that its journal already has. So an interrupted
run resumes. nbs/studies/06_running.ipynb says what a study is.
"""

import argparse
import hashlib
import json
import pkgutil
import sys
from importlib import import_module
from pathlib import Path

import pandas as pd

from rvs_nb.common.files import write_atomically
from rvs_nb.common.parallel import in_parallel
from rvs_nb.studies.running import Rows, Study
from tools.benchmarks.speed import SPEED, data_set_ratios, time_ratios

ROOT = Path(__file__).parents[1]
PACKAGES = {"studies": "rvs_nb.studies", "benchmarks": "tools.benchmarks"}  # by the folder of their pages


def main(arguments: list[str] | None = None) -> None:
    """Run the studies that the command line names, or else all those of one folder."""
    parser = argparse.ArgumentParser(prog="python -m tools.studies", description="Recompute the stored results.")
    parser.add_argument("folder", choices=PACKAGES, help="whose studies to run if none is named")
    parser.add_argument("names", nargs="*", default=[], metavar="STUDY", help="a study of either folder")
    options = parser.parse_args(arguments)

    studies = all_studies()
    unknown = [name for name in options.names if name not in studies]
    if unknown:
        sys.exit(f"Unknown study {', '.join(unknown)}. Choose from {', '.join(studies)}.")
    for name in options.names or studies_in(options.folder):
        recompute(studies[name])


def all_studies() -> dict[str, Study]:
    """Every study and benchmark, by its name."""
    return studies_in("studies") | studies_in("benchmarks")


def studies_in(folder: str) -> dict[str, Study]:
    """The studies that the pages of one folder show. The timings go first, while the process is fresh."""
    package = import_module(PACKAGES[folder])
    found = []
    for entry in pkgutil.iter_modules(package.__path__):
        module = import_module(f"{package.__name__}.{entry.name}")
        found += [item for item in vars(module).values() if isinstance(item, Study)]
    found.sort(key=lambda study: study is not SPEED)
    return {study.name: study for study in found}


def results_file(study: Study) -> Path:
    """Where the rows of a study are stored: beside its page."""
    folder = "studies" if study.name in studies_in("studies") else "benchmarks"
    return ROOT / "nbs" / folder / "results" / f"{study.name}.csv"


def recompute(study: Study) -> None:
    """Run one study, and say what became of it. One whose data or optional package are missing is skipped."""
    file = results_file(study)
    try:
        table = run_study(study, file, ROOT / ".studies")
    except (FileNotFoundError, ModuleNotFoundError) as error:
        print(f"Skipped {study.name}: {error}", file=sys.stderr)
        return
    print(f"Wrote {len(table)} rows to {file.relative_to(ROOT)}")
    if study is SPEED:
        print(data_set_ratios(table).round(1).to_string(), end="\n\n")
        print(time_ratios(table).round(2).to_string(na_rep=""))


def run_study(study: Study, file: Path, journals: Path, progress: bool = True) -> pd.DataFrame:
    """Run the tasks that are not yet in the journal, and write all the rows to `file`."""
    journals.mkdir(exist_ok=True)
    journal = journals / f"{study.name}-{code_digest(ROOT / 'rvs_nb', ROOT / 'tools' / 'benchmarks')}.jsonl"
    done = resume_journal(journal)
    to_do = [task for task in study.tasks if str(task) not in done]
    results = in_parallel(study.rows, to_do, study.n_jobs, progress, study.name)
    for task, rows in zip(to_do, results, strict=True):
        done[str(task)] = rows
        append_to_journal(journal, str(task), rows)

    all_rows = []
    for task in study.tasks:
        all_rows += done[str(task)]
    table = pd.DataFrame(all_rows)
    write_atomically(file, table.to_csv(index=False, float_format="%.6g", lineterminator="\n"))
    return table


def code_digest(*packages: Path) -> str:
    """A digest of every module, so that results of different code are never mixed.

    No folder is left out, since the timings depend even on the report and the command line.
    """
    digest = hashlib.sha256()
    for package in packages:
        for file in sorted(package.rglob("*.py")):
            digest.update(file.read_bytes())
    return digest.hexdigest()[:12]


def resume_journal(journal: Path) -> dict[str, Rows]:
    """The rows of each finished task. A last line that was cut short is removed, so that more can be appended."""
    text = journal.read_text() if journal.exists() else ""
    *whole_lines, _cut_short = text.split("\n")
    write_atomically(journal, "".join(f"{line}\n" for line in whole_lines))
    return dict(json.loads(line) for line in whole_lines)


def append_to_journal(journal: Path, task: str, rows: Rows) -> None:
    """Note one finished task, with NumPy's numbers as Python's."""
    line = json.dumps([task, rows], default=lambda number: number.item())
    with journal.open("a") as stream:
        stream.write(f"{line}\n")


if __name__ == "__main__":
    main()
