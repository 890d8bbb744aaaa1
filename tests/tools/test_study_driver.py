import pandas as pd
import pytest

from rvs_nb.studies.running import Study, grid
from tools import studies
from tools.studies import code_digest, run_study


def test_an_interrupted_study_resumes(tmp_path):
    calls = []

    def work(seed):
        calls.append(seed)
        if calls == [0, 1, 2]:
            raise KeyboardInterrupt
        return [{"twice": 2 * seed}]

    study = Study("doubles", grid(seed=range(4)), work, n_jobs=1)
    with pytest.raises(KeyboardInterrupt):
        run_study(study, tmp_path / "doubles.csv", tmp_path, progress=False)
    with next(tmp_path.glob("*.jsonl")).open("a") as journal:
        journal.write('["cut sho')
    assert run_study(study, tmp_path / "doubles.csv", tmp_path, progress=False)["twice"].tolist() == [0, 2, 4, 6]
    assert calls == [0, 1, 2, 2, 3] and len(pd.read_csv(tmp_path / "doubles.csv")) == 4


def test_the_digest_follows_a_module_of_any_folder(tmp_path):
    before = code_digest(tmp_path)
    (tmp_path / "a_new_folder").mkdir()
    (tmp_path / "a_new_folder" / "module.py").write_text("ANSWER = 1")
    assert code_digest(tmp_path) != before


def test_a_command_runs_its_folder_unless_studies_are_named(monkeypatch):
    ran = []
    monkeypatch.setattr(studies, "recompute", lambda study: ran.append(study.name))
    studies.main(["studies"])
    assert set(ran) == {"simulation", "outlier_range", "sensitivity"}
    studies.main(["benchmarks"])
    assert ran[3] == "speed" and sorted(ran) == sorted(studies.all_studies())
    ran.clear()
    studies.main(["studies", "pure_noise", "simulation"])
    assert ran == ["pure_noise", "simulation"]


def test_an_unknown_study_is_refused_with_the_choices():
    with pytest.raises(SystemExit, match="Unknown study sped. Choose from .*speed"):
        studies.main(["benchmarks", "sped"])
