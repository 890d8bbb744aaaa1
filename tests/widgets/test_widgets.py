"""What the widgets compute and say, without a browser."""

import re
from types import SimpleNamespace

import numpy as np
import pytest
from scipy.special import logsumexp

from rvs_nb import REDDA, MLSubsetSelector, TBICSelector, monitor_gamma
from rvs_nb.data.simulation import simulate_experiment
from rvs_nb.display.explorer import starches_explorer
from rvs_nb.display.explorer.upload import LIMIT_VARIABLE, upload_limit
from rvs_nb.display.monitor_widget import monitor_widget, trimmed_in_words
from rvs_nb.display.search_widget import search_widget
from rvs_nb.display.trimming_widget import trimming_widget
from rvs_nb.engine.covariance import MODELS
from rvs_nb.plain.gaussian import log_joint
from rvs_nb.plain.stepwise import Step
from rvs_nb.plain.trimming import trimmed_runs


def caught_by_redda(gamma, n_wrong, model="VVV"):
    data = simulate_experiment(300, 10, n_wrong)
    trimmed = REDDA(gamma, model, safeguards=False).fit(data.X[["x2", "x3"]], data.y).trimmed_
    return np.array([trimmed[data.outliers].sum(), trimmed[data.mislabelled].sum()])


def caught_in_view(panel):
    counts = re.search(r"(\d+) of \d+ outliers and (\d+) of \d+ wrong labels", panel.view.caption).groups()
    return np.array(counts, int)


@pytest.mark.slow_after_first
@pytest.mark.filterwarnings("ignore:Trimming removed")
@pytest.mark.parametrize("runs", [None, trimmed_runs])
def test_the_default_view_catches_what_redda_catches(runs):
    panel = trimming_widget(runs)
    assert (caught_in_view(panel) == caught_by_redda(0.1, 10)).all()
    panel.wrong.value, panel.gamma.value = 40, 0.3
    by_redda = caught_by_redda(0.3, 40)
    assert (caught_in_view(panel) >= by_redda).all()  # REDDA follows only its leading runs to their end
    panel.start.value = "from all observations"
    assert caught_in_view(panel)[1] < by_redda[1] / 2
    panel.gamma.value = 0
    assert "C-step 1 of 1: 0 observations trimmed" in panel.view.caption


@pytest.mark.slow
def test_the_engine_offers_every_model():
    panel = trimming_widget()
    for model in MODELS:
        panel.model.value = model
        assert panel.view.caption.startswith(model)
        assert (caught_in_view(panel) == caught_by_redda(0.1, 10, model)).all()


def test_the_chapters_function_is_called_for_every_setting_and_for_no_step():
    calls = []

    def runs(X, y, gamma, model):
        calls.append(model)
        if len(calls) == 3:
            raise NotImplementedError
        return trimmed_runs(X, y, gamma, model, n_starts=1)

    panel = trimming_widget(runs)
    assert panel.model.options == ("EEE", "VVV")
    panel.step.value = 0
    assert "before the first C-step" in panel.view.caption
    panel.model.value = "EEE"
    panel.model.value = "VVV"
    assert calls == ["VVV", "EEE", "VVV"]
    assert "not written yet" in panel.message.value and panel.view.caption.startswith("EEE")


def test_every_kind_of_step_is_put_in_words():
    steps = [
        Step("add", 0, {0: 9.0, 1: -np.inf}, True, [0]),
        Step("remove", 0, {0: 9.0}, False, [0]),
        Step("swap", 1, {1: 2.0}, True, [1]),
        Step("add", 0, {0: -np.inf}, False, [1]),
        Step("add", None, {}, False, [1]),
        Step("restore", 0, {0: 1.0}, True, [0, 1]),
    ]
    phrases = ["add a.", "favours grouping (GR). It is rejected.", "swap in b for a.", "-inf", "no candidate to add"]
    panel = search_widget(steps, names=["a", "b"])
    for number, phrase in enumerate([*phrases, "restore a."], 1):
        panel.step.value = number
        assert phrase in panel.view.caption and panel.view.caption.startswith(f"Step {number} of 6: ")


def test_the_player_takes_one_step_for_any_number_of_ticks():
    panel = search_widget([Step("add", 0, {0: 1.0}, True, [0])] * 4, names=["a"])
    slider, player = panel.children[0].children

    def after(ticks, playing=True):
        player.set_state({"value": ticks, "playing": playing})
        return slider.value

    assert [after(1), after(5), after(6, playing=False), after(9), after(20)] == [1, 2, 2, 3, 4]
    assert not player.playing
    assert [after(21), after(22), after(0, playing=False), after(1)] == [1, 2, 2, 1]
    after(0, playing=False)
    slider.value = 3  # a step that is chosen by hand is where it goes on from
    assert after(1) == 4


def test_the_monitor_switches_between_the_chapters_paths_and_follows_its_functions(experiment):
    def levels(subset):
        rows = np.arange(len(experiment.X))
        return [SimpleNamespace(gamma=g, subset=subset, kept=rows >= 500 * g) for g in (0.1, 0.05, 0.02)]

    edited = SimpleNamespace(count=12, distance=0)
    paths = {"One": levels([0, 1]), "Other": levels([2])}
    distances = {"Mine": lambda a, b: edited.distance}
    panel = monitor_widget(experiment.X, experiment.y, paths, "", distances, lambda level: edited.count)
    assert "At γ = 0.05 the subset is x1, x2." in panel.view.caption
    assert "Suggested γ (a heuristic): 0.05. By the chapter's count, 12 rows" in panel.view.caption
    panel.method.value = "Other"
    assert "At γ = 0.05 the subset is x3." in panel.view.caption
    before = panel.view.picture
    edited.count, edited.distance = 30, 7
    panel.level.value = 2
    panel.level.value = 1
    assert "Mine 7." in panel.view.caption and "(a heuristic): 0.1." in panel.view.caption
    assert panel.view.picture != before


def test_the_monitor_shows_no_path_under_the_name_of_another_method(experiment):
    path = monitor_gamma(TBICSelector(), experiment.X, experiment.y, [0.075, 0.05])
    panel = monitor_widget(None, None, path)
    caption = panel.caption.value
    panel.method.value = "ML subset"
    assert "Press Monitor" in panel.caption.value and panel.picture.layout.display == "none" and panel.level.disabled
    panel.method.value = "Stepwise TBIC"
    assert panel.caption.value == caption and path.reason in panel.view.caption and not panel.level.disabled


def test_the_monitor_shows_no_path_under_another_size(experiment):
    panel = monitor_widget(None, None, monitor_gamma(MLSubsetSelector(3), experiment.X, experiment.y, [0.075, 0.05]))
    caption = panel.caption.value
    panel.size.value = 2
    assert "Press Monitor" in panel.caption.value and panel.picture.layout.display == "none"
    panel.size.value = 3
    assert panel.caption.value == caption


def test_levels_with_few_variables_or_none(experiment):
    kept = np.ones(len(experiment.X), bool)
    levels = [SimpleNamespace(gamma=gamma, subset=subset, kept=kept) for gamma, subset in [(0.1, [4]), (0, [])]]
    panel = monitor_widget(
        experiment.X, experiment.y, {"Mine": levels}, distances={"Sizes": lambda a, b: len(a) - len(b)}
    )
    panel.level.value = 1
    assert "the subset is none. Distance to the level before: Sizes 1." in panel.view.caption


def test_wrong_arguments_are_explained(experiment):
    level = SimpleNamespace(gamma=0, subset=[0], kept=np.ones(3, bool))
    with pytest.raises(ValueError, match="not its result"):
        trimming_widget([])
    with pytest.raises(ValueError, match="Name every column"):
        search_widget([Step("add", 2, {2: 1.0}, True, [2])], names=["a"])
    with pytest.raises(ValueError, match="that the levels were fitted to"):
        monitor_widget(experiment.X, experiment.y, {"Mine": [level]})
    with pytest.raises(ValueError, match="levels by method"):
        monitor_widget(experiment.X, experiment.y, [level])
    with pytest.raises(ValueError, match="one number for each"):
        starches_explorer("Coffee", log_joint)


def test_trimming_is_counted_by_class():
    trimmed = np.array([True, False, True, True])
    assert trimmed_in_words(trimmed, list("abbb")) == "3 of 4 observations trimmed: 1 from class a, 2 from class b."
    assert trimmed_in_words(trimmed, None) == "3 of 4 observations trimmed."


@pytest.mark.slow
def test_the_explorer_ranks_by_the_chapters_density():
    sign = [1]
    own = starches_explorer("Coffee").fault
    given = starches_explorer("Coffee", lambda X, classes: sign[0] * logsumexp(log_joint(X, classes), axis=1)).fault
    scores = own.found.selector.score_samples(own.found.test)
    rank = 1 + np.sum(scores < scores[0])
    assert given.view.caption == own.view.caption and f"ranks {rank} of 20" in own.view.caption
    sign[0] = -1
    given.strength.value = 0.5
    assert f"ranks {21 - rank} of 20" in given.view.caption


def test_a_plain_jupyter_lab_has_the_default_limit(monkeypatch):
    monkeypatch.delenv(LIMIT_VARIABLE, raising=False)
    assert upload_limit() == "10 MiB"
