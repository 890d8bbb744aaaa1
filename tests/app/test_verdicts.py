"""The verdicts of `rvs-nb predict`, on samples and on specimens, and the files that hold them. Data are synthetic."""

import io
import json
from pathlib import Path

import numpy as np
import pandas as pd
import pytest

from rvs_nb import REDDA, CellCleaner, TBICSelector, save
from rvs_nb.app.cli import main
from rvs_nb.checking.validation import validate_if_possible
from rvs_nb.method.pipelines import SpectralPipeline

AXIS = np.arange(1000, 1120, 2)
KINDS = np.array(["oak", "elm", "ash"])  # the model does not know ash
REJECTIONS = ["none of these", "measure again", "not classified"]


def jars(kinds, seed, n_replicates=3, height=0.1):
    """A table of some spectra of one jar of each of these kinds."""
    rng = np.random.default_rng(seed)
    jar = np.repeat(np.arange(len(kinds)), n_replicates)
    kind = np.asarray(kinds)[jar]
    X = 1 + rng.normal(0, 0.01, (len(kinds), 60))[jar] + rng.normal(0, 0.004, (len(jar), 60))
    X += height * np.exp(-(((AXIS - 1020 - 30 * kind[:, None]) / 4) ** 2))
    described = pd.DataFrame({"jar": [f"J{number}" for number in jar], "label": KINDS[kind]})
    return pd.concat([described, pd.DataFrame(X, columns=AXIS.astype(str))], axis=1)


@pytest.fixture(scope="module")
def models(tmp_path_factory):
    folder = tmp_path_factory.mktemp("models")
    for name, height in {"apart": 0.1, "overlapping": 0.015}.items():
        table = jars([0, 1] * 40, 0, height=height)
        save(TBICSelector().fit(table.iloc[:, 2:], table["label"], table["jar"]), folder / f"{name}.json")
    table = jars([0, 1] * 40, 0)
    save(REDDA(model="EEE").fit(table.iloc[:, 2:], table["label"]), folder / "redda.json")
    return folder


@pytest.fixture
def predict(models, tmp_path, monkeypatch, capsys):
    """Predict a table or a path; give the result, indexed by name, and the messages."""
    monkeypatch.chdir(tmp_path)

    def call(new, flags="", model="apart"):
        if isinstance(new, pd.DataFrame):
            new.to_csv("new.csv", index=False)
            new = "new.csv"
        status = main(["predict", str(models / f"{model}.json"), str(new), *flags.split()])
        out, err = capsys.readouterr()
        if status != 0 or "--output" in flags:
            return status, out + err
        return pd.read_csv(io.StringIO(out), index_col="sample", dtype={"reason": str}).fillna({"reason": ""}), err

    return call


def assert_columns_agree(table, alpha=0.05):
    is_undecided = table["decision"] == "cannot tell"
    assert table["conforms"][is_undecided].ne(True).all() and (table["reason"][is_undecided] != "").all()
    table = table[~is_undecided].astype({"conforms": bool})
    rejected = table["decision"].isin(REJECTIONS)
    assert table["decision"][~rejected].equals(table["predicted"][~rejected])
    assert table["conforms"].equals(table["conformity"] > alpha)
    assert not table["conforms"][rejected].any() and rejected[table["outlier"]].all()
    assert (table["conforms"] | table["suspect_label"])[~rejected].all()
    assert (table["reason"] != "")[~table["conforms"]].all()


@pytest.mark.slow
@pytest.mark.parametrize("alpha", [0.001, 0.05, 0.3])
@pytest.mark.parametrize("flags", ["--meta jar", "--no-label", "--groups jar", "--groups jar --no-label"])
def test_the_columns_agree_where_the_classes_overlap(predict, flags, alpha):
    new = jars([0, 1] * 60, 1, 2, height=0.015)
    new.iloc[::15, 50] += np.linspace(0.05, 0.2, 16)
    new.loc[::7, "label"] = "oak"
    table, _ = predict(new, f"{flags} --alpha {alpha}", "overlapping")
    assert_columns_agree(table, alpha)
    if "--groups" not in flags:
        assert table["outlier"].sum() >= 5 and (alpha > 0.01 or "measure again" in set(table["decision"]))


@pytest.mark.parametrize("flags", ["", "--no-label"])
def test_the_columns_agree_on_the_files_of_a_lab(predict, models, root, flags, capsys):
    assert main(["select", str(root / "tests/files/decision_train.csv"), "--cv=0", f"--save={models}/lab.json"]) == 0
    capsys.readouterr()
    table, _ = predict(root / "tests/files/decision_new.csv", flags, "lab")
    assert_columns_agree(table)
    assert "none of these" in set(table["decision"])


@pytest.mark.parametrize("flags", ["--meta jar", "--groups jar"])
def test_a_label_that_the_model_has_never_seen_is_not_suspect(predict, flags):
    table, err = predict(jars([0, 1, 2], 1).assign(label="ash"), flags)
    assert not table["suspect_label"].any() and table["reason"].str.contains("ash is not a class of the model").all()
    assert "look like another class" not in err and table["decision"].iloc[-1] == "none of these"


def test_a_verdict_for_each_specimen(predict):
    new = jars([0] * 8 + [2], 2)
    elm, ash = jars([1], 3).iloc[0, 2:], jars([2], 3).iloc[0, 2:]
    new.loc[3, "1100"] += 1  # J1 has one spike
    new.loc[[6, 7], "1100"] += 1  # J2 has two
    new.iloc[9, 2:] = elm  # J3 has one spectrum of another jar
    new.iloc[12, 2:], new.iloc[13, 2:] = elm, np.nan  # J4 too, and no majority
    new.loc[15, "label"] = "elm"  # J5 has two labels
    new.loc[[18, 19], "label"] = None  # J6 has its label once
    new.iloc[21, 2:] = ash  # J7 has one stranger
    table, err = predict(new.sample(frac=1, random_state=0), "--groups jar --alpha 0.01")
    table = table.sort_index()
    assert_columns_agree(table, 0.01)
    assert table["decision"].tolist() == [
        *["oak", "oak", "none of these", "oak", "measure again"],
        *["oak", "oak", "oak", "none of these"],
    ]
    assert table.index[~table["replicates_agree"]].tolist() == ["J1", "J2", "J3", "J4", "J7"]
    assert table["n_used"].tolist() == [3, 2, 3, 3, 2, 3, 3, 2, 3] and (table["n_replicates"] == 3).all()
    assert "left out row" in table["reason"]["J1"] and table.index[table["outlier"]].tolist() == ["J2", "J8"]
    assert "disagree (2 oak, 1 elm)" in table["reason"]["J3"] and table["reason"][["J0", "J6"]].eq("").all()
    assert set(table["label"]["J5"].split("; ")) == {"oak", "elm"} and table["label"]["J6"] == "oak"
    assert table["suspect_label"]["J5"] and "different labels: 1, namely J5." in err
    assert "replicates disagree: 5, namely" in err and "on 7 labelled specimens" in err


@pytest.mark.parametrize("n_replicates", [2, 5])
def test_joining_replicates_adds_no_false_alarms(predict, n_replicates):
    new = jars([0, 1] * 100, 4, n_replicates)
    rows, specimens = predict(new, "--meta jar")[0], predict(new, "--groups jar")[0]
    of_rows = rows["decision"].isin(REJECTIONS).mean()
    assert (specimens["decision"] == "none of these").mean() <= of_rows + 0.01
    n_with_a_veto = 2 if n_replicates == 2 else 1  # if either of two fails, the jar is measured again
    assert specimens["decision"].isin(REJECTIONS).mean() <= n_with_a_veto * of_rows + 0.01
    assert specimens["replicates_agree"].mean() > 0.95


def write_folder(table):
    Path("new").mkdir()
    names = table["jar"] + "_" + (table.groupby("jar").cumcount() + 1).astype(str)
    for name, (_, row) in zip(names, table.iterrows(), strict=True):
        row.iloc[2:].rename("Abs").to_csv(f"new/{name}.csv", index_label="nm")
    table[["jar", "label"]].set_axis(names).to_csv("labels.csv", index_label="file")
    table[["jar"]].set_axis(names).to_csv("jars.csv", index_label="file")


GROUPINGS = ["prefix", r"(J\d+)_", "jar --labels labels.csv", "jar --labels jars.csv"]


@pytest.mark.parametrize("groups", GROUPINGS)
def test_specimens_of_a_folder_with_bad_files(predict, groups):
    write_folder(jars([0, 1, 0], 2, 2))
    for name in ("J1_1", "J2_1", "J2_2"):
        Path(f"new/{name}.csv").write_bytes(b"")
    table, err = predict("new", f"--alpha 0.01 --groups {groups}")
    assert table["decision"].to_dict() == {"J0": "oak", "J1": "elm", "J2": "not classified"}
    assert table["n_used"].tolist() == [2, 1, 0] and table["file"]["J0"] == "J0_1.csv; J0_2.csv"
    assert "left out J1_1.csv (could not be read" in table["reason"]["J1"] and "Not classified: J2_2.csv" in err
    assert ("label" in table) == ("labels.csv" in groups) and "does not know" not in err
    assert err.count("warning:") == 1


@pytest.mark.parametrize("model", ["apart", "redda"])
def test_a_bad_file_gets_a_row_and_changes_no_other(predict, model):
    write_folder(jars([0, 1], 2, 2))
    before, _ = predict("new", "--labels labels.csv", model)
    Path("new/J0_2.csv").write_bytes(bytes(range(256)))
    after, err = predict("new", "--labels labels.csv", model)
    assert after["decision"]["J0_2.csv"] == "not classified" and "binary" in after["reason"]["J0_2.csv"]
    assert "Not classified: J0_2.csv. The file is binary" in err and "empty cells" not in err
    pd.testing.assert_frame_equal(before.drop("J0_2.csv"), after.drop("J0_2.csv"), check_dtype=False)
    assert predict("new", "--groups prefix --alpha 0.01", model)[0]["decision"].tolist() == ["oak", "elm"]
    assert main(["select", "new", "--labels", "labels.csv"]) == 1


def test_select_takes_the_same_groups(predict, capsys):
    write_folder(jars([0, 1] * 6, 2, 2))
    validations = []
    for groups in ("prefix", "jar"):
        assert main(f"select new --labels labels.csv --label label --cv 2 --json --groups {groups}".split()) == 0
        validations.append(json.loads(capsys.readouterr().out)["validation"])
    assert validations[0] == validations[1]


def test_groups_that_are_missing(predict):
    new = jars([0, 1], 2, 2)
    for groups in ("pot", r"(\d+)_", "(", "prefix"):
        status, text = predict(new.drop(columns="jar"), f"--groups {groups}")
        assert status == 1 and f"--groups {groups!r} is no" in text
    new.loc[:1, "jar"] = None
    table, err = predict(new, "--groups jar")
    assert table.index.tolist() == ["row 2 (no group)", "row 3 (no group)", "J1"] and "on its own" in err


READERS = {
    "a.csv": lambda name: pd.read_csv(name, dtype=str),
    "a.txt": lambda name: pd.read_csv(name, dtype=str),
    "a.TSV": lambda name: pd.read_csv(name, sep="\t", dtype=str),
    "a.json": lambda name: pd.DataFrame(json.loads(Path(name).read_text())),
    "a.xlsx": lambda name: pd.read_excel(name, engine="openpyxl", dtype=str),
}


@pytest.mark.parametrize("name", READERS)
def test_the_output_is_what_its_suffix_says(predict, name):
    new = jars([0, 1, 0], 2, 1).assign(jar=["=1+1", "007", "chêne, tall"])
    assert predict(new, f"--groups jar --output {name}")[0] == 0
    formula = "=1+1" if name in ("a.json", "a.xlsx") else "'=1+1"
    assert READERS[name](name)["sample"].tolist() == [formula, "007", "chêne, tall"]


@pytest.mark.parametrize("name", ["a.xls", "a.ods", "a.csv.gz", "a.parquet"])
def test_another_suffix_is_refused_before_any_work(predict, name):
    status, text = predict("absent.csv", f"--output {name}", "absent")
    assert status == 1 and ".xlsx" in text and not Path(name).exists()


def test_the_suffix_goes_before_the_flag_for_json(predict):
    _, text = predict(jars([0, 1], 2, 1), "--json --output a.csv")
    assert "--json is ignored" in text and len(pd.read_csv("a.csv")) == 2


@pytest.mark.parametrize("setting", [{"n_jobs": 0}, {"cv": 1}, {"random_state": -1}])
def test_a_wrong_argument_is_not_blamed_on_the_data(setting):
    table = jars([0, 1] * 5, 0)
    with pytest.raises(ValueError, match=f"{next(iter(setting))} must be"):
        validate_if_possible(TBICSelector(), table.iloc[:, 2:], table["label"], None, **setting)


def test_a_specimen_with_one_stranger_among_two_replicates_gets_no_class(predict):
    new = jars([0, 1] * 50, 5, n_replicates=2)
    new.iloc[::2, 50] += 0.075
    has_stranger = (predict(new)[0]["decision"] == "none of these").to_numpy().reshape(-1, 2).any(axis=1)
    specimens = predict(new, "--groups jar")[0]
    assert has_stranger.sum() > 50 and specimens["decision"][has_stranger].isin(REJECTIONS).all()
    assert not specimens["conforms"][has_stranger].any() and (specimens["reason"][has_stranger] != "").all()


@pytest.mark.parametrize("flags", ["", "--groups jar"])
def test_too_few_specimens_or_no_variable_give_no_class(predict, models, flags):
    few, alike = jars([0, 1] * 5, 0), jars([0, 1] * 30, 0, height=0)
    save(TBICSelector().fit(few.iloc[:, 2:], few["label"]), models / "few.json")
    with pytest.warns(UserWarning, match="Nothing was selected"):
        save(TBICSelector().fit(alike.iloc[:, 2:], alike["label"]), models / "alike.json")
    table, err = predict(jars([0, 1, 2] * 5, 1), flags, "few")
    assert not table["decision"].isin(KINDS).any() and (table["decision"] == "cannot tell").mean() > 0.4
    assert "takes 19 good training specimens" in err and (table["reason"] != "").all()
    assert predict(jars([0, 1] * 5, 1), f"{flags} --alpha 0.1", "few")[0]["decision"].isin(KINDS).mean() > 0.5
    assert (predict(jars([0, 1], 1, height=0), flags, "alike")[0]["decision"] == "not classified").all()


def test_a_peak_that_was_only_guessed_gives_no_class(predict, models):
    train, new = jars([0, 1] * 40, 0, n_replicates=1), jars([0, 1, 0], 1, n_replicates=1)
    model = SpectralPipeline([("clean", CellCleaner()), ("select", TBICSelector())])
    save(model.fit(train.iloc[:, 2:], train["label"]), models / "cleaned.json")
    new.iloc[0, 5:32], new.iloc[1, 12] = np.nan, np.nan
    table, _ = predict(new, model="cleaned")
    assert table["decision"].tolist()[1:] == ["elm", "oak"] and table["decision"].iloc[0] in REJECTIONS
    assert table["reason"].str.contains("only guessed").tolist() == [True, False, False]


def test_a_labelled_file_scores_the_decisions(predict):
    table, err = predict(jars([0] * 20 + [1] * 10 + [2] * 10, 3, n_replicates=1))
    is_oak, is_given = table["label"] == "oak", table["decision"] == "oak"
    n_right, n_rejected = (is_oak & is_given).sum(), (~is_oak & ~is_given).sum()
    sensitivity = f"sensitivity {n_right / 20:.3f} ({n_right} of 20)"
    assert f"oak: {sensitivity}, specificity {n_rejected / 20:.3f} ({n_rejected} of 20)" in err
