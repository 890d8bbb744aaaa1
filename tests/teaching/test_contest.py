"""Challenges with replicates, and the contest that a student plays."""

import numpy as np
import pandas as pd
import pytest
from sklearn.dummy import DummyClassifier
from sklearn.pipeline import make_pipeline
from sklearn.preprocessing import StandardScaler

from rvs_nb import TBICSelector, read_table
from rvs_nb.data.challenge import hold_out, load_starches, simulate_starches, spoil_spectra
from rvs_nb.data.quadram import fetch_fresh_meats, fetch_olive_oils
from rvs_nb.teaching.contest import Contest


@pytest.fixture(scope="module")
def jars():
    """Synthetic spectra of 45 jars, three of each, sorted by class and named after it."""
    rng = np.random.default_rng(0)
    jar = np.repeat(np.arange(45), 3)
    y = np.array(["ash", "elm", "oak"])[jar // 15]
    X = rng.normal(size=(45, 40))[jar] + rng.normal(0, 0.3, (135, 40))
    X[:, 10:13] += 6 * np.eye(3)[jar // 15]
    names = [f"{label}_{n}" for n, label in enumerate(y)]
    return pd.DataFrame(X, names, np.arange(1000, 1080, 2)), y, jar


def test_whole_specimens_are_held_out_and_mislabelled(jars):
    X, y, jar = jars
    jar_of = pd.Series(jar, X.index)
    clean, spoiled = hold_out(X, y, groups=jar), spoil_spectra(X, y, groups=jar)
    assert not set(jar_of[clean.X_train.index]) & set(jar_of[clean.X_test.index])
    assert set(clean.y_test.value_counts()) == {15} and clean.groups_train.equals(jar_of[clean.X_train.index])
    assert jar_of[spoiled.mislabelled].value_counts().tolist() == [3, 3]
    assert spoiled.unspoiled().y.equals(clean.y_train)


def test_a_class_with_too_few_specimens_is_named(jars):
    X, y, jar = jars
    with pytest.raises(ValueError, match="'ash' has 2 specimen"):
        hold_out(X, y, groups=np.where(jar < 15, jar % 2, jar))


def test_the_answers_are_what_was_done(jars):
    X, y, jar = jars
    contest = Contest(X, y, jar, seed=3, wrong=0.2)
    answers = contest.answers()
    source = {row.tobytes(): n for n, row in enumerate(X.to_numpy())}
    train = np.array([source[row.tobytes()] for row in contest.X_train.to_numpy()])
    test = pd.Series([source.get(row.tobytes()) for row in contest.X_test.to_numpy()], contest.X_test.index)

    assert test.index[test.isna()].tolist() == list(answers.adulterated)
    assert sorted(answers.adulterated.values()) == ["noise", "shift", "slope", "spike"]
    unaltered = test.dropna().astype(int)
    assert answers.y_test[unaltered.index].tolist() == y[unaltered].tolist()
    assert not set(jar[train]) & set(jar[unaltered])
    assert contest.y_train.index[contest.y_train != y[train]].tolist() == answers.mislabelled
    assert contest.groups_train[answers.mislabelled].value_counts().tolist() == [3] * 6
    assert answers.unspoiled().y.tolist() == y[train].tolist()


def test_the_seed_decides_and_nothing_gives_the_answers_away(jars):
    first, again, other = (Contest(*jars, seed=seed) for seed in (1, 1, 2))
    assert first.X_test.equals(again.X_test) and first.y_train.equals(again.y_train)
    assert first.answers().adulterated != other.answers().adulterated
    assert first.answers().mislabelled != other.answers().mislabelled
    assert first.X_test.index.dtype.kind == "i" and not first.answers().y_test.is_monotonic_increasing
    assert repr(first).replace("seed 1", "seed 2") == repr(other)
    public = {name for name in vars(first) if not name.startswith("_")}
    assert public == {"name", "seed", "wrong", "X_train", "y_train", "groups_train", "X_test"}


def test_marks_count_misses_and_false_accusations(jars):
    contest = Contest(*jars)
    answers = contest.answers()
    good_rows = contest.X_train.index.difference(answers.mislabelled)
    table = contest.mark(["ash"] * 45, [*answers.mislabelled[:2], *good_rows[:3]], np.ones(45, bool))
    n_ash = (answers.y_test.drop(list(answers.adulterated)) == "ash").sum()
    assert table.to_numpy().tolist() == [[n_ash, 41, 41 - n_ash], [2, 9, 3], [4, 4, 41]]
    for answer in ({}, {"altered": good_rows[:1]}, {"altered": [True]}, {"classes": ["ash"]}):
        with pytest.raises(ValueError, match="Give|Name the test rows"):
            contest.mark(**answer)


def test_an_answer_with_an_index_is_marked_by_it(jars):
    contest = Contest(*jars)
    answers = contest.answers()
    is_wrong = pd.Series(contest.X_train.index.isin(answers.mislabelled), contest.X_train.index)
    for classes in (
        answers.y_test.sort_values(),
        answers.y_test.sort_values().to_frame(),
        answers.y_test[::-1].to_dict(),
    ):
        assert contest.mark(classes, is_wrong.sort_values()).to_numpy().tolist() == [[41, 41, 0], [9, 9, 0]]
    with pytest.raises(ValueError, match="must name each row once"):
        contest.mark(answers.y_test.rename(lambda row: row + 1000))


def test_the_printed_answers_solve_every_task(jars):
    answers = Contest(*jars).answers()
    lines = repr(answers).splitlines()
    for label, rows in answers.y_test.groupby(answers.y_test):
        assert f"  {label}: {', '.join(map(str, rows.index))}" in lines
    for row in answers.mislabelled:
        assert f"  {row}: labelled {answers.y_train[row]}, but is {answers.unspoiled().y[row]}" in lines


def test_the_scoreboard_scores_the_draw_in_the_players_hands(jars):
    contest = Contest(*jars, wrong=0.2)
    entry = make_pipeline(StandardScaler(), TBICSelector(0.25, max_features=2))
    board = contest.scoreboard(entry, n_draws=1)
    assert set(board.index) == {"Your entry", "No trimming", "Trimmed TBIC", "EMST", "PLS-DA"}
    assert not hasattr(entry[-1], "selected_") and board.loc["Your entry", "variables"] == 2
    assert board["faults found"].isna().tolist() == (board.index == "PLS-DA").tolist()

    by_hand = TBICSelector(0.25).fit(contest.X_train, contest.y_train, contest.groups_train)
    right, of, _ = contest.mark(by_hand.predict(contest.X_test)).iloc[0]
    assert board.loc["Trimmed TBIC", "accuracy"] == round(right / of, 3)

    doubted = by_hand.audit(contest.X_train, contest.y_train)["suspect_label"]
    found, of, _ = contest.mark(mislabelled=doubted).iloc[0]
    assert board.loc["Trimmed TBIC", "wrong labels found"] == round(found / of, 3) > 0

    second = contest.scoreboard(DummyClassifier(), n_draws=1)
    assert second.index[-1] == "Your entry" and second.loc["EMST"].equals(board.loc["EMST"])
    with pytest.raises(ValueError, match="classifier with fit and predict"):
        contest.scoreboard(TBICSelector)


@pytest.mark.parametrize("arguments", [{"wrong": 10}, {"wrong": "0.1"}, {"seed": -1}, {"groups": [1, 2]}])
def test_a_bad_argument_is_named(jars, arguments):
    with pytest.raises(ValueError, match=f"^{next(iter(arguments))} must"):
        Contest(*jars[:2], **arguments)


def test_it_runs_on_the_starches_and_on_a_users_file(jars, tmp_path):
    made = simulate_starches()
    made.X_train.assign(label=made.unspoiled().y).to_csv(tmp_path / "train.csv")
    made.X_test.to_csv(tmp_path / "test.csv")
    for starches in (made, load_starches(tmp_path / "train.csv", tmp_path / "test.csv", verbose=False)):
        answers = Contest(*starches.unspoiled()).answers()
        true_classes = pd.concat([answers.unspoiled().y, answers.y_test])
        assert sorted(true_classes.value_counts()) == [53, 54, 54, 54]

    X, y, jar = jars
    X.assign(label=y, jar=[f"J{number}" for number in jar]).to_csv(tmp_path / "mine.csv")
    table = read_table(tmp_path / "mine.csv", verbose=False)
    assert set(Contest(table.X, table.y, table.meta["jar"]).groups_train.value_counts()) == {3}


@pytest.mark.parametrize("fetch", [fetch_olive_oils, fetch_fresh_meats])
def test_it_runs_on_the_real_sets(data_folder, fetch):
    board = Contest(*fetch(), wrong=0.2).scoreboard(n_draws=1)
    found = board["wrong labels found"]
    assert found["Trimmed TBIC"] >= found["No trimming"] and found["Trimmed TBIC"] > found["PLS-DA"] + 0.5
