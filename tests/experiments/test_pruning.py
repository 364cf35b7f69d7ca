"""The default pruner, on gaps whose truth is known, and in a real campaign."""

import numpy as np
import optuna
import pytest

from slotopt import Budget, tune
from slotopt.experiments.benchmarks.pruning import Bench, Setup
from slotopt.experiments.campaigns.entrants import Entrant
from slotopt.experiments.campaigns.racing import Race, Schedule
from slotopt.experiments.campaigns.space import Space
from slotopt.experiments.campaigns.study_store import StudyStore, mean_gap
from slotopt.experiments.campaigns.tuning_report import runs_spared

ONE_PROBLEM = Schedule(problems=1, seeds=5)
THREE_PROBLEMS = Schedule(problems=3, seeds=2)
SPACE = Space(Entrant.of("tabu", {}), {"tenure": {"low": 1, "high": 20}})
pytestmark = pytest.mark.filterwarnings("ignore::optuna.exceptions.ExperimentalWarning")


def new_store(pruner="wilcoxon", storage=None):
    return StudyStore(storage or optuna.storages.InMemoryStorage(), "study", SPACE, "random", pruner, seed=0)


def play(store, table, schedule, stop_after=None):
    """Run a trial for each row of gaps, and return how many runs each got."""
    counts = []
    for row in table:
        trial = store.next_trial()
        SPACE.suggest(trial)
        gaps = []
        for cell in store.order(trial, schedule)[:stop_after]:
            gaps.append(float(row[cell]))
            if store.record(trial, gaps, schedule):
                break
        counts.append(len(gaps))
    return counts


def noisy_table(schedule, seed, trials=40):
    """Settings whose true gaps have twice the spread of the noise, on cells that differ far more."""
    rng = np.random.default_rng(seed)
    truth = rng.normal(0, 2, trials)
    difficulty = rng.normal(0, 10, schedule.runs)
    return truth[:, None] + difficulty + rng.normal(0, 1, (trials, schedule.runs))


@pytest.mark.parametrize("schedule", [ONE_PROBLEM, THREE_PROBLEMS])
def test_racing_spares_half_of_the_runs_and_finds_the_winner_of_the_whole_table(schedule):
    shares, losses = [], []
    for seed in range(5):
        table, store = noisy_table(schedule, seed), new_store()
        made = sum(play(store, table, schedule))
        assert store.trial_runs(schedule.runs) == {
            "made": made,
            "spared": table.size - made,
            "pruner": "wilcoxon",
        }
        shares.append(made / table.size)
        losses.append(store.study.best_value - table.mean(axis=1).min())
    assert np.mean(shares) < 0.5
    assert np.mean(losses) < 0.1


def test_a_pruned_trials_value_allows_for_the_problems_that_it_missed():
    table, store = noisy_table(THREE_PROBLEMS, seed=0), new_store()
    counts = play(store, table, THREE_PROBLEMS)
    errors = store.trials_frame()["value"].to_numpy() - table.mean(axis=1)
    assert counts.count(1) > 10
    assert np.abs(errors).mean() < 1.2  # the noise of one run is 1, and the cells differ by 10
    assert store.trials_frame()["value"].min() == store.study.best_value


def test_a_first_run_loses_by_its_rank_in_the_noise():
    earlier = [dict(enumerate(gaps)) for gaps in ([0, 0, 0, 0, 0.5], [3, 4, 5, 6, 7], [105, 5, 5, 5, 5])]
    race = Race([*earlier, dict(enumerate([0.5, 0, 0, 0, 0.1]))], ONE_PROBLEM)
    # The wild trial gives a standard deviation of over 20, but only a quarter of the ranks.
    assert [race.is_lost({0: gap}) for gap in (-50, 0.3, 5)] == [False, False, True]


def test_a_trial_of_many_runs_is_given_more_doubt():
    def first_run_loses(seeds):
        # The noise is even from -1 to 1, so 0.7 is worse than over three quarters of it.
        best = dict.fromkeys(range(seeds), 0.0) | {seeds - 1: 1e-6}
        others = [dict(enumerate(5 + np.linspace(-1, 1, seeds)))] + [{0: 5 - x, 1: 5 + x} for x in spread]
        return Race([best, *others], Schedule(1, seeds)).is_lost({0: 0.7})

    spread = np.linspace(0, 1, 200) / np.sqrt(2)
    assert [first_run_loses(seeds) for seeds in (6, 24)] == [True, False]


def test_without_noise_one_run_on_each_problem_decides_and_a_tie_loses():
    constant = [[gap] * 5 for gap in (0.1, 0.1, 0.11, 0.09, 0.1)]
    assert play(new_store(), constant, ONE_PROBLEM) == [5, 1, 1, 5, 1]
    rounds = [[0, 0, 0], [0, 0, 0], [1, 1, -3], [-1, -1, 2]]
    assert play(new_store(), [gaps * 2 for gaps in rounds], THREE_PROBLEMS) == [6, 3, 6, 3]


def test_a_tie_goes_on_while_the_best_trial_can_be_beaten_on_a_later_seed():
    store = new_store()
    play(store, [[0, 0, 0, 0, 1]] * 3 + [[0, 0, 0, 0, 0]], ONE_PROBLEM)
    assert store.study.best_trial.number == 3


def test_a_best_trial_that_was_lucky_on_one_seed_does_not_end_every_race():
    table = [[-9, 1, 2, 1, 2], [1, 2, 1, 2, 1], *[[0, -1, -2, -1, -2]] * 2]
    store = new_store()
    play(store, table, ONE_PROBLEM)
    first_seeds = [trial.user_attrs["cell_order"][0] for trial in store.finished()]
    assert first_seeds == [0, 1, 2, 3]
    assert store.study.best_value == -1.2


def test_a_problem_on_which_few_settings_gain_is_found_and_then_comes_first():
    rng = np.random.default_rng(0)
    table = rng.normal(0, 0.1, (14, 6)) * [1, 1, 0, 1, 1, 0]
    table[2:] += [1, 1, 0, 1, 1, 0]
    table[[7, 13], 2::3] = [[-8], [-12]]
    store = new_store()
    assert play(store, table, THREE_PROBLEMS)[10:] == [1, 1, 1, 6]
    assert store.study.best_trial.number == 13


@pytest.mark.parametrize("pruner", ["wilcoxon", "signed-rank", "median"])
def test_a_campaign_that_is_interrupted_in_every_trial_ends_the_same(pruner):
    table = noisy_table(THREE_PROBLEMS, seed=1, trials=14)
    table -= table.mean(axis=0)  # the median pruner cannot cope with an easy first cell
    straight, storage = new_store(pruner), optuna.storages.InMemoryStorage()
    for row, runs in zip(table, play(straight, table, THREE_PROBLEMS), strict=True):
        play(new_store(pruner, storage), [row], THREE_PROBLEMS, stop_after=runs - 1)
        play(new_store(pruner, storage), [row], THREE_PROBLEMS)
    outcome = ["state", "value", "runs"]
    assert "PRUNED" in straight.trials_frame()["state"]
    assert new_store(pruner, storage).trials_frame()[outcome].equals(straight.trials_frame()[outcome])


def test_trials_of_one_setting_share_their_runs_in_the_count():
    space = Space(Entrant.of("abc", {"half_life": 0}), {"order": ["best"]})
    store = StudyStore(optuna.storages.InMemoryStorage(), "study", space, "random", "wilcoxon", seed=0)
    for _ in range(3):
        trial = store.next_trial()
        space.suggest(trial)
        store.order(trial, ONE_PROBLEM)
        gaps = [0.0]
        while not store.record(trial, gaps, ONE_PROBLEM):
            gaps.append(0.0)
    assert store.trials_frame()["runs"].to_list() == [5, 1, 1]
    assert store.trial_runs(5) == {"made": 5, "spared": 0, "pruner": "wilcoxon"}


def test_a_released_study_goes_on_with_the_signed_rank_test():
    storage = optuna.storages.InMemoryStorage()
    released = optuna.create_study(storage=storage, study_name="study")
    released.add_trial(optuna.create_trial(value=0, intermediate_values=dict.fromkeys(range(5), 0)))
    store = new_store("wilcoxon", storage)
    assert play(store, [[1, 2, 3, 4, 5]], ONE_PROBLEM) == [4]  # 1 / 16 is the first p below 0.1
    assert mean_gap(store.finished()[1], "wilcoxon") == 2.5
    assert store.trial_runs(5)["pruner"] == "signed-rank"


def test_the_benchmark_makes_the_trials_that_tune_makes():
    problems = [("grid", 16, 0), ("clustered", 16, 0)]
    named = ["generated:grid:16:0", "generated:clustered:16:0", "generated:grid:9:0"]  # the last is kept out
    tuned = tune(named, "tabu", Budget(iterations=100), trials=16, seeds=2, workers=1, storage="sqlite://")
    measured = Bench(Setup("tabu", 100, problems, seeds=2), seed=0).campaign("wilcoxon", 16)
    trials = tuned.trials_frame()
    assert trials["runs"].to_list() == [len(trial.intermediate_values) for trial in measured]
    assert trials["value"].to_list() == pytest.approx([mean_gap(trial, "wilcoxon") for trial in measured])

    made = trials["runs"].sum()
    assert made < 64
    assert (
        runs_spared(tuned.summary)
        == f"The trials made {made} of 64 runs. Pruning spared the other {64 - made}."
    )
    # The first trial states the defaults, and shares their runs.
    assert (tuned.runs_frame()["seed"] < 2).sum() == made


def test_the_benchmark_as_a_command(cli):
    command = ["benchmark", "pruning", "--trials", 6, "--repeats", 2, "--json", "--campaign"]
    rows = {row["pruner"]: row for row in cli(*command, "tabu-1").json["rows"]}
    assert rows["wilcoxon"]["runs_%"] < rows["signed-rank"]["runs_%"] <= rows["none"]["runs_%"] == 100
    assert cli(*command, "tabu").code == 2
