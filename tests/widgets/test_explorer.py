"""What the explorer computes, says and hands over. Its tests in a browser share the server of test_browser.py."""

import io
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pandas as pd
import pytest

from rvs_nb import MLSubsetSelector, TBICSelector, load, read_table
from rvs_nb.data import downloads
from rvs_nb.data.preprocessing import preprocess
from rvs_nb.display.explorer import exploration, starches_explorer
from rvs_nb.display.explorer.exploration import Exploration, Fault, planted_view, sample_in_words, suspect_samples
from rvs_nb.display.explorer.sources import (
    NO_REPLICATES,
    UploadedFile,
    group_choices,
    keep_copy,
    open_source,
    open_upload,
)
from rvs_nb.display.explorer.taking_away import download_links, final_files, python_code


@pytest.fixture(autouse=True)
def uploads_go_elsewhere(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


def bottles(classes=("oak", "=elm")):
    """A synthetic file with two spectra of each of 15 bottles in each class. Bottle 101 has the wrong label."""
    rng = np.random.default_rng(0)
    numbers = np.repeat(np.arange(15 * len(classes)), 2)
    codes = numbers // 15
    X = rng.normal(size=(15 * len(classes), 14))[numbers] + rng.normal(0, 0.3, (len(numbers), 14))
    X[:, 3] += 12 * codes
    codes[:2] = 1
    table = pd.DataFrame(X, columns=range(400, 428, 2))
    return table.assign(**{"Sample No": 101 + numbers, "label": np.array(classes)[codes]}).to_csv(index=False).encode()


def upload(explorer, name, content):
    explorer.settings.upload._receive([SimpleNamespace(name=name, content=content)])


def is_hidden(explorer):
    return explorer.results.layout.display == "none"


@pytest.fixture(scope="module")
def starches():
    return Exploration(open_source("Synthetic starches"), "none", TBICSelector())


def test_what_was_planted_is_listed_first_and_named_in_the_title(starches):
    table = suspect_samples(starches)
    assert dict(zip(table["sample"][:4], table["planted"][:4], strict=True)) == starches.data.adulterated
    assert sorted(table["sample"][4:8]) == starches.data.mislabelled
    assert len(table) > 8 and (table["planted"][8:] == "").all()
    assert sample_in_words(starches, Fault("none", 0)) == "test sample 1"
    assert sample_in_words(starches, Fault("spike", 1)) == "test sample 2, which came with planted shift; spike added"


@pytest.mark.slow
def test_the_tabs_agree_on_every_test_sample(monkeypatch):
    monkeypatch.setattr(exploration, "snapshot", lambda figure: b"")
    source = open_source("Coffee")
    source.challenge.y_test.iloc[:3] = source.challenge.y_test.iloc[-1]
    found = Exploration(source, "none", MLSubsetSelector(3))
    table = suspect_samples(found).query("set == 'test'").set_index("sample")
    in_any_class = found.selector.audit(found.test)["conforms"]
    assert (in_any_class != found.audit["conforms"]).any()  # so it matters which question a tab asks
    for position, name in enumerate(found.test.index):
        caption = planted_view(found, Fault("none", position)).caption
        if name in table.index:
            listed = table.loc[name]
            assert caption.startswith(f"Flagged: {listed['reason']}. Conformity {listed['conformity']}")
            assert ("it conforms" in caption) == (listed["conforms"] == "yes")
        else:
            assert caption.startswith("Not flagged.") and "it conforms" in caption


def test_results_show_only_under_their_own_settings():
    explorer = starches_explorer("Coffee")
    settings = explorer.settings
    changes = [
        (settings.source, "Fresh meats"),
        (settings.preprocessing, "SNV"),
        (settings.method, "ML subset"),
        (settings.automatic, False),
    ]
    for control, value in changes:
        before, control.value = control.value, value
        assert is_hidden(explorer)
        control.value = before
        assert not is_hidden(explorer)
    settings.automatic.value = False
    settings.button.click()
    assert not is_hidden(explorer)
    settings.gamma.value = 0.1
    assert is_hidden(explorer)

    upload(explorer, "bottles.csv", bottles())
    assert is_hidden(explorer) and "replicates of 30 specimens" in explorer.message.value
    settings.button.click()
    explorer.downloads.button.click()
    assert not is_hidden(explorer) and "bottles_model.json" in explorer.downloads.links.value
    settings.groups.value = NO_REPLICATES
    assert is_hidden(explorer)
    settings.button.click()
    assert not is_hidden(explorer) and not explorer.downloads.links.value
    upload(explorer, "bottles.csv", b"no table")
    assert is_hidden(explorer)


def test_new_options_keep_the_groups_and_old_settings_get_their_warnings_back():
    explorer = starches_explorer("Coffee")
    settings = explorer.settings
    table = pd.read_csv(io.BytesIO(bottles(("橡木", "榆木"))))
    table.iloc[::7, 9] = -9999
    upload(explorer, "bottles.csv", table.to_csv(index=False).encode())
    settings.groups.value = 2
    settings.options.value = "label=label"
    assert settings.groups.value == 2

    settings.preprocessing.value, settings.gamma.value = "none", 0.0
    settings.automatic.value = False
    settings.button.click()
    warned = explorer.message.value
    assert "used as they are" in warned and "Glyph" not in warned and not is_hidden(explorer)
    settings.gamma.value = 0.1
    assert not explorer.message.value
    settings.gamma.value = 0.0
    assert explorer.message.value == warned


@pytest.mark.parametrize("groups", ["Sample No", 2])
def test_an_upload_keeps_its_replicates_together_and_its_code_runs(groups):
    source = open_upload(UploadedFile('it\'s "new".csv', bottles(), {"label": "label"}, groups))
    found = Exploration(source, "SNV", MLSubsetSelector(2, gamma=0.1))
    bottle_of = found.validation.predictions.index.str[:3]
    assert not set(bottle_of) & set(found.test.index.str[:3])
    assert (found.validation.predictions.groupby(bottle_of)["fold"].nunique() == 1).all()
    check_code(found)


def check_code(found):
    own = {"data": "mine", "X": "mine", "validate": "mine", "table": "mine"}
    namespace = dict(own)
    exec(python_code(found, Fault("none", 3)), namespace)
    explored = namespace["explored"]
    assert own.items() <= namespace.items()
    assert set(namespace) - set(own) == {"__builtins__", "repeat_exploration", "explored"}
    assert explored.fitted.selected_.tolist() == found.selector.selected_.tolist()
    assert explored.validation.interval == found.validation.interval
    assert explored.verdict["conformity"].item() == pytest.approx(found.audit["conformity"].iloc[3])


def test_the_code_for_the_starches_runs(starches):
    check_code(starches)


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", ["Olive oils", "Fresh meats"])
def test_the_real_sets_are_challenges_of_whole_specimens(data_folder, name):
    found = Exploration(open_source(name), "none", TBICSelector())
    assert (found.data.groups_train.value_counts() == 2).all() and len(found.data.adulterated) == 4
    check_code(found)


def test_the_published_olive_oils_are_paired_and_named_as_in_their_file(data_folder):
    content = (data_folder / "quadram" / "FTIR_Spectra_olive_oils.csv").read_bytes()
    table = read_table(content, verbose=False)
    assert table.groups.name == "Sample Number:" and "runs of 2" in group_choices(table)
    challenge = open_upload(UploadedFile("oils.csv", content, {}, "Sample Number:")).challenge
    spectra = pd.concat([challenge.X_train, challenge.X_test])
    assert np.array_equal(spectra.loc["36 (2 of 2)"], table.X.iloc[71])
    assert challenge.X_train.attrs["unit"] == challenge.X_test.attrs["unit"] == "cm⁻¹"


@pytest.mark.slow
def test_a_set_is_fetched_only_when_chosen_and_a_failure_says_what_to_do(tmp_path, monkeypatch):
    asked = []

    def refuse(store, name, **options):
        asked.append(name)
        raise downloads.requests.ConnectionError

    monkeypatch.setenv("RVS_NB_DATA", str(tmp_path))
    monkeypatch.setattr(downloads.pooch.Pooch, "fetch", refuse)
    explorer = starches_explorer("Coffee")
    assert not asked
    explorer.settings.source.value = "Olive oils"
    explorer.settings.button.click()
    assert "Could not download" in explorer.message.value and "save it unchanged as" in explorer.message.value
    assert is_hidden(explorer)


@pytest.mark.slow
def test_the_files_are_of_all_the_rows_and_the_model_does_its_own_preprocessing():
    source = open_upload(UploadedFile("bottles.csv", bottles(), {}, "Sample No"))
    files = final_files(Exploration(source, "SNV", TBICSelector(gamma=0.1)))
    Path("model.json").write_bytes(files["bottles_model.json"])
    model = load("model.json")
    X, y, groups, _ = source.spectra
    expected = TBICSelector(gamma=0.1).fit(preprocess(X, "SNV"), y, groups)
    assert np.allclose(model.predict_proba(3 * X + 1), expected.predict_proba(preprocess(X, "SNV")))
    assert "all 60 samples (30 specimens) of bottles.csv" in files["bottles_report.html"].decode()
    flagged = pd.read_csv(io.BytesIO(files["bottles_flagged.csv"])).query("suspect_label and position <= 2")
    assert flagged[["sample", "label"]].to_numpy().tolist() == [[101, "'=elm"]] * 2


def test_a_link_shows_its_name_as_text():
    assert "<b>" not in download_links({'"><b>.csv': b""})


def test_a_specimen_without_a_name_is_refused():
    content = bottles().replace(b",101,", b",,")
    with pytest.raises(ValueError, match="nothing under 'Sample No'"):
        open_upload(UploadedFile("bottles.csv", content, {}, "Sample No"))


def test_a_copy_replaces_no_other_and_needs_no_folder(tmp_path, monkeypatch):
    first, second = (keep_copy(UploadedFile("../a.csv", content, {})) for content in (b"1", b"2"))
    assert first.parent == Path("uploads") and (first.read_bytes(), second.read_bytes()) == (b"1", b"2")
    monkeypatch.chdir(tmp_path / "uploads")
    Path("uploads").touch()
    assert keep_copy(UploadedFile("a.csv", b"3", {})).read_bytes() == b"3"


@pytest.mark.slow
@pytest.mark.filterwarnings("ignore:Trimming removed")
@pytest.mark.parametrize("n_classes", [3, 12])
def test_long_class_names_leave_room_for_the_spectra(n_classes, monkeypatch):
    classes = [f"Extra virgin olive oil of region {g} from the first cold pressing" for g in range(n_classes)]
    source = open_upload(UploadedFile("bottles.csv", bottles(classes), {}, 2))
    monkeypatch.setattr(exploration, "snapshot", lambda figure: figure)
    figure = exploration.overview(Exploration(source, "none", TBICSelector(max_features=1))).picture
    figure.draw_without_rendering()
    spectra, matrix = (ax.get_window_extent().size / figure.dpi for ax in figure.axes)
    assert (spectra > [6, 2.2]).all() and (matrix > 1.8).all()
    entries = [text.get_text() for text in figure.legends[0].get_texts()]
    assert entries == [*(f"{g + 1}: {name}" for g, name in enumerate(sorted(classes))), "chosen"]


def test_a_derivative_keeps_clear_of_a_gap(root):
    source = open_upload(UploadedFile("gap.csv", (root / "tests/files/axis_gap.csv").read_bytes(), {}, "sample"))
    with pytest.warns(UserWarning, match="gap from 1316 to 1500"):
        found = Exploration(source, "derivative", TBICSelector())
        Path("model.json").write_bytes(final_files(found)["gap_model.json"])
    raw = found.data.X_test
    assert np.allclose(found.test.iloc[:, :30], preprocess(raw.iloc[:, :30], "derivative"))
    assert np.allclose(load("model.json").preprocessed(raw), found.test)


@pytest.mark.slow
def test_an_upload_with_bad_or_empty_cells_is_cleaned():
    table = pd.read_csv(Path(__file__).parents[1] / "files" / "frequent_spikes.csv")
    explorer = starches_explorer("Coffee")
    upload(explorer, "spikes.csv", table.to_csv(index=False).encode())
    assert "spikes in 15 cells" in explorer.message.value and explorer.settings.preprocessing.value == "clean"
    explorer.attempt(explorer.fit)
    assert "Cells filled by the cleaner: 15." in explorer.caption.value

    table.iloc[:, 10] = table.iloc[:, 10].mask(table.index % 10 == 0)
    upload(explorer, "gaps.csv", table.to_csv(index=False).encode())
    explorer.settings.preprocessing.value = "none"
    explorer.attempt(explorer.fit)
    assert "choose a Preprocessing with clean" in explorer.message.value and is_hidden(explorer)
    explorer.settings.preprocessing.value = "clean, SNV"
    explorer.attempt(explorer.fit)
    assert "Cells filled by the cleaner: 21." in explorer.caption.value and not is_hidden(explorer)

    found, names = explorer.downloads.found, {}
    exec(python_code(found, Fault("spike", 0)), names)
    assert names["explored"].fitted.selected_.tolist() == found.selector.selected_.tolist()
    assert names["explored"].validation.accuracy == found.validation.accuracy
    assert b"Bad and empty cells" in final_files(found)["gaps_report.html"]
