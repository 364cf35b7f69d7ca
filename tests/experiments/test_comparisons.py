"""What a comparison concludes from its runs, and how it is printed. Most runs here are made up."""

import io
import json
import re
import shutil
import subprocess

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from markdown_it import MarkdownIt
from matplotlib.text import Text
from scipy import stats

import slotopt
from slotopt import Budget
from slotopt.experiments.campaigns import comparison_tables, statistics
from slotopt.experiments.campaigns.comparison_report import write_comparison
from slotopt.experiments.campaigns.final_test import BEST, DEFAULTS, judge_best
from slotopt.experiments.campaigns.results import Comparison
from slotopt.experiments.campaigns.standings import standings
from slotopt.experiments.campaigns.unequal_work import unequal_work
from slotopt.experiments.reports.critical_difference import alike_groups
from slotopt.experiments.reports.latex_tables import latex
from slotopt.experiments.reports.latex_text import latex_text
from slotopt.experiments.reports.paper_table import markdown
from slotopt.experiments.reports.short_labels import short_labels, slug
from tests.builders import read_table

TUNED = "anneal:half_life=0.2,shrinkage=0.1,model=auto,hot={},cold=0.03,more=1"
ODD_LABELS = [
    TUNED.format(0.5),
    TUNED.format(0.6),
    "$a_1$ & 50% #{x}~^\\",
    '[x] <b>|*"q"--`',
    "_Größe λ",
    "倉庫",
    "倉車",
]
SEEDS = np.arange(10.0)


def runs_of(label, costs, problem="p", held_out=None, same_way=False, **more):
    """A run for each cost, which fails if that is None. Each starts elsewhere, unless ``same_way``."""
    runs = []
    for seed, cost in enumerate(costs):
        run = {"problem": problem, "strategy": label, "seed": seed, "status": "failed", "error": "Broken"}
        if cost is not None:
            score = None if held_out is None else float(held_out[seed])
            run |= {"status": "done", "cost": float(cost), "holdout_cost": score, "holdout_mean_tour": score}
            run["trace"] = [[0.0, 2.0 * cost + (0 if same_way else seed)], [0.5, float(cost)]]
            run |= {"trace_iterations": [0, 40], "iterations": 100, "search_seconds": 1.0, **more}
        runs.append(run)
    return runs


def summary_of(runs, control=None, best_known=None):
    labels = list(dict.fromkeys(run["strategy"] for run in runs))
    problems = best_known or dict.fromkeys(run["problem"] for run in runs)
    experiment = {"problems": [], "budget": {"seconds": 1.0, "iterations": None}}
    rest = {"finished": True, "seeds": list(range(10)), "warnings": [], "versions": {}, "begun": []}
    return standings(runs, problems, labels, 1.0, control) | rest | {"experiment": experiment}


def ladder(labels, problems, lowest=100):
    """Each strategy is worse than the one before it, on every problem and seed."""
    return [
        run
        for problem in problems
        for place, label in enumerate(labels, 1)
        for run in runs_of(label, lowest + place * (20 + SEEDS), problem)
    ]


def texts(figure):
    return [text.get_text() for text in figure.findobj(Text)]


def test_two_strategies_of_copies_are_one_pair_outside_the_correction():
    runs = runs_of("liu", [110] * 10, same_way=True) + runs_of("abc", [120] * 10, same_way=True)
    copies, *sampled = summary_of(runs + runs_of("tabu", 100 + SEEDS / 2))["tests"]
    assert (copies["pairs"], copies["p"], copies["p_holm"], copies["outcome"]) == (1, 1, 1, "untested")
    assert copies["verdict"].startswith("liu is lower; no test")
    for test, result in zip(sampled, (110, 120), strict=True):
        assert test["p"] == stats.wilcoxon(100 + SEEDS / 2 - result).pvalue
        assert test["p_holm"] == 2 * test["p"]
        assert (test["copies"], test["verdict"]) == ([test["a"]], "tabu is better")


def test_one_optimum_reached_by_different_ways_is_still_sampled():
    runs = runs_of("tabu", [100] * 7) + runs_of("abc", [120] * 7, same_way=True)
    (test,) = summary_of(runs)["tests"]
    assert (test["pairs"], test["p"], test["copies"]) == (7, pytest.approx(2 / 2**7), ["abc"])


def test_equal_held_out_costs_are_copies_whatever_the_other_search_did():
    runs = runs_of("a", 100 + SEEDS, held_out=[5] * 10) + runs_of("b", 100 + SEEDS, held_out=[4] * 10)
    assert summary_of(runs)["tests"][0]["verdict"].startswith("b is lower; no test")


def test_partial_traces_do_not_make_samples_of_copies():
    runs = runs_of("a", [100] * 10, is_trace_partial=True) + runs_of("b", [120] * 10, same_way=True)
    assert summary_of(runs)["tests"][0]["outcome"] == "untested"


def test_copies_are_tested_over_problems():
    runs = []
    for number in range(6):
        runs += runs_of("liu", [100] * 3, f"p{number}", same_way=True)
        runs += runs_of("abc", [101 + number] * 3, f"p{number}", same_way=True)
    overall = summary_of(runs)["tests"][-1]
    assert (overall["problem"], overall["p"], overall["outcome"]) == ("all problems", 2 / 64, "better")


def test_the_effect_counts_ties():
    (test,) = statistics.pairwise({"a": np.array([7.0] * 9 + [8]), "b": np.full(10, 7 + 1e-14)})
    assert (test["wins"], test["ties"], test["losses"]) == (0, 9, 1)
    assert (test["effect"], test["p"]) == (pytest.approx(-10 / 55), 1)


def test_a_control_is_corrected_for_its_own_tests_only():
    runs = ladder("abcde", [f"p{number}" for number in range(8)])
    summary = summary_of(runs, control="b")
    for problem, pairs in (("p0", 10), ("all problems", 8)):
        tests = [test for test in summary["tests"] if test["problem"] == problem]
        assert [test["a"] + test["b"] for test in tests] == ["ab", "cb", "db", "eb"]
        assert [test["p_holm"] for test in tests] == pytest.approx([4 * 2 / 2**pairs] * 4)
    assert summary["verdict"][1] == (
        "The control, b, is significantly better than c, d and e (p ≤ 0.0312), "
        "and significantly worse than a (p = 0.0312)."
    )


def test_critical_differences_against_demsars_table_5_and_his_example():
    def quantile(strategies, against_control):
        error = np.sqrt(strategies * (strategies + 1) / 6)
        return statistics.critical_difference(strategies, 1, against_control) / error

    nemenyi = [1.960, 2.343, 2.569, 2.728, 2.850, 2.949, 3.031, 3.102, 3.164]
    assert [quantile(k, False) for k in range(2, 11)] == pytest.approx(nemenyi, abs=1e-3)
    assert [quantile(k, True) for k in range(2, 7)] == pytest.approx(
        [1.96, 2.241, 2.394, 2.498, 2.576], abs=1e-3
    )
    # His four variants of C4.5 on 14 data sets.
    assert statistics.critical_difference(4, 14) == pytest.approx(1.25, abs=0.01)
    assert statistics.critical_difference(4, 14, against_control=True) == pytest.approx(1.16, abs=0.01)
    assert alike_groups([3.143, 2.000, 2.893, 1.964], 1.25) == [(1.964, 3.143)]
    assert alike_groups([3.143, 2.000, 2.893, 1.964], 1.12) == [(1.964, 2.893), (2.893, 3.143)]


@given(st.lists(st.integers(2, 20), min_size=2, max_size=8), st.integers(1, 9))
def test_a_bar_joins_two_strategies_exactly_if_they_do_not_differ(ranks, critical):
    bars = alike_groups(ranks, critical)
    for place, a in enumerate(ranks):
        for b in ranks[:place]:
            assert any(low <= min(a, b) and max(a, b) <= high for low, high in bars) == (
                abs(a - b) < critical
            )


@pytest.mark.parametrize(
    ("runs", "words"),
    [
        (
            ladder("ab", "p"),
            "a has the lowest mean cost on p. It is significantly better than b (p = 0.00195).",
        ),
        (runs_of("a", [1, 2]) + runs_of("b", [3, 4]), "too few seeds for a paired test, which needs 6."),
        (runs_of("a", 1 + SEEDS) + runs_of("b", 1 + SEEDS), "a and b tie for the lowest mean cost"),
        (runs_of("a", 1 + SEEDS) + runs_of("b", 10.1 - SEEDS), "It is not clearly different from b."),
        (runs_of("a", [1, None, 1]) + runs_of("b", [2, 3, 4]), "leaves out 1 run that a did not finish"),
        (runs_of("a", [1]) + runs_of("b", [None]), "Only a has runs"),
        (runs_of("a", [None]), "No run is done."),
        (runs_of("a", [1], "p") + runs_of("b", [1], "q"), "none leads overall"),
        (ladder("ab", "pq") + runs_of("b", [1], "r"), "over the 2 of 3 problems that all strategies solved"),
        (ladder("abc", "pq"), "a is first on 2 of 2 problems, and on 2 significantly ahead of all others."),
        # One very bad run spoils the mean of the strategy that wins all the other seeds.
        (
            runs_of("a", np.arange(20) + 100) + runs_of("b", [*(np.arange(19) * 0.9 + 99), 900]),
            "a has the lowest mean cost on p. It is significantly worse than b",
        ),
    ],
)
def test_the_verdict(runs, words):
    assert words in " ".join(summary_of(runs)["verdict"])


def test_with_a_holdout_rows_figures_and_tests_use_the_held_out_cost():
    runs = runs_of("overfit", 100 + SEEDS, held_out=300 + 2 * SEEDS) + runs_of(
        "sound", 150 + SEEDS, held_out=200 + SEEDS
    )
    summary = summary_of(runs)
    costs, tests = comparison_tables.all_tables(summary)
    assert costs.header == ["Strategy", "Best", "Mean", "Spread", "Gap", "Rank"]
    assert costs.rows[0] == ["sound", "200.00", "204.50", "3.03", "2.250%", "1"]
    assert sorted(costs.bold) == [(0, 0), (0, 1), (0, 2)]
    assert (summary["leaders"], tests.rows[0][-1]) == (["sound"], "worse")
    assert [(row["rank"], row["mean"]) for row in summary["standings"]] == [(2, 154.5), (1, 104.5)]
    figures = Comparison(summary, runs).figures()
    assert list(figures) == ["performance-profile", "distribution-p"]
    dots = [line.get_xdata() for line in figures["distribution-p"].axes[0].lines if line.get_marker() == "o"]
    assert np.array(dots) == pytest.approx(np.array([SEEDS / 2, 50 + SEEDS]))
    overfit, sound = (line.get_ydata()[0] for line in figures["performance-profile"].axes[0].lines)
    assert (overfit, sound) == (0, 10)


@pytest.mark.parametrize(("known", "reached"), [(None, [True, True, False]), (99.5, [True, False, False])])
def test_time_to_target_is_to_the_best_known_or_else_found_cost(known, reached):
    runs = runs_of("a", [100, 101, 102, None]) + runs_of("old", [100])
    del runs[-1]["trace_iterations"]
    frame = Comparison(summary_of(runs, best_known={"p": known}), runs).runs_frame()
    assert frame.columns[-2:] == ["seconds_to_target", "iterations_to_target"]
    expected = [(0.5, 40) if each else (None, None) for each in reached] + [(None, None), (0.5, None)]
    assert frame[:, -2:].rows() == expected


def test_each_remark_of_the_runs_shows_once_with_its_strategies():
    runs = runs_of("a", 1 + SEEDS, remarks=["One.", "Two."]) + runs_of("b", 2 + SEEDS, remarks=["One."])
    assert comparison_tables.warnings(summary_of(runs + runs_of("c", 3 + SEEDS))) == [
        "a and b: One.",
        "a: Two.",
    ]


@pytest.mark.parametrize(
    ("kind", "other", "budget", "words"),
    [
        ("ils", {}, Budget(iterations=100), "may not be an equal budget"),
        ("tabu", {"search_seconds": 3.0}, Budget(iterations=100), "took 1.00 s for a and 3.00 s for b"),
        ("ga", {"iterations": 7, "search_seconds": 5.0}, Budget(5, 100), "is not an equal budget"),
        ("tabu", {"search_seconds": 1.5}, Budget(iterations=100), None),
        ("abc", {"iterations": 0, "search_seconds": 0.0}, Budget(iterations=100), None),
        ("ga", {}, Budget(1), None),
        ("ga", {}, Budget(1, 10**9), None),
    ],
)
def test_the_warning_that_iterations_are_different_work(kind, other, budget, words):
    warned = unequal_work(
        runs_of("a", [1, 2]) + runs_of("b", [1, 2], **other), {"a": "tabu", "b": kind}, budget
    )
    assert [words in warning for warning in warned if words] == ([True] if words else [])
    assert bool(warned) == bool(words)


@pytest.mark.parametrize(
    ("problems", "same_way", "pairs", "words"),
    [
        (1, True, 1, "lower in cost than the defaults. There is no test"),
        (6, True, 6, "really"),
        (1, False, 8, "really"),
    ],
)
def test_a_tuned_rule_is_one_pair_for_each_problem(problems, same_way, pairs, words):
    runs = []
    for number in range(problems):
        runs += runs_of(BEST, [90 - number] * 8, f"p{number}", same_way=same_way)
        runs += runs_of(DEFAULTS, [100] * 8, f"p{number}", same_way=True)
    test = judge_best(runs, lambda _, cost: cost - 100, Budget(1), is_defaults=False)
    assert (test["pairs"], test["wins"], test["p"]) == (pairs, pairs, pytest.approx(2 / 2**pairs))
    assert (test["verdict"].startswith(words), test["better"]) == (True, words == "really")


def test_rounding_is_no_win_for_a_tuned_setting():
    runs = runs_of(BEST, [100] * 8) + runs_of(DEFAULTS, [100 + 1e-13] * 8)
    assert judge_best(runs, lambda _, cost: cost - 100, Budget(1), is_defaults=False)["ties"] == 8


@given(st.lists(st.text("ab:,/ \n#1…", max_size=30), unique=True, max_size=6))
def test_short_labels_and_slugs_stay_distinct(labels):
    assert len(set(short_labels(labels, 8))) == len({slug(label) for label in labels}) == len(labels)
    assert all(re.fullmatch("[a-z0-9_-]*", slug(label)) for label in labels)


def test_figures_show_what_sets_long_labels_apart_and_keep_dollars_as_text():
    runs = ladder(ODD_LABELS, "pq")
    figures = Comparison(summary_of(runs), runs).figures()
    for name in ("critical-difference", "performance-profile", "convergence-p", "distribution-p"):
        figure = figures[name]
        pdf = io.BytesIO()
        figure.savefig(pdf, format="pdf")  # as a user would, outside our style
        assert b"/FontFile2" in pdf.getvalue()
        assert b"/Type3" not in pdf.getvalue()
        shown = "".join(texts(figure)).replace("\n", "")
        assert all(words in shown for words in ("hot=0.5", "hot=0.6", "$a_1$", "_Größe")), name
        assert not any(text.get_parse_math() for text in figure.findobj(Text) if "$" in text.get_text())
        assert figure.get_tightbbox().width <= figure.get_figwidth() + 1e-9
    lines = figures["convergence-p"].axes[0].lines
    assert len({(line.get_marker(), line.get_linestyle()) for line in lines}) == len(ODD_LABELS)


def test_markdown_reads_back_as_the_labels_with_the_best_in_bold():
    tables = comparison_tables.all_tables(summary_of(ladder(ODD_LABELS[2:], "pq")))
    page = MarkdownIt().enable("table").render(markdown([], tables[:1], []))
    assert "<td><strong>$a_1$ &amp; 50% #{x}~^\\</strong></td>" in page
    assert "<td>[x] &lt;b&gt;|*&quot;q&quot;--`</td>" in page
    friedman = stats.friedmanchisquare(*np.tile(np.arange(5), (2, 1)).T)
    assert f"p = {friedman.pvalue:.3g}, too few problems to tell" in page


def test_latex_is_ascii_with_distinct_labels():
    text = latex(comparison_tables.all_tables(summary_of(ladder(ODD_LABELS, ["A b", "a/b"]))), ["Mind 5%."])
    labels = re.findall(r"\\label\{(.*)\}", text)
    assert text.isascii()
    assert len(set(labels)) == len(labels) == text.count(r"\begin{table*}")
    assert text.count(r"Mind 5\%.") == text.count("Friedman's test") == 1
    assert latex_text("Größe λ 倉 --x") == r"Gr\"{o}\ss{}e $\lambda$ {[}U+5009{]} -{}-x"


@pytest.mark.skipif(not shutil.which("pdflatex"), reason="needs pdflatex with booktabs")
@pytest.mark.parametrize("options", ["10pt", "12pt", "twocolumn"])
def test_latex_compiles_and_fits_the_page(tmp_path, options):
    summary = summary_of(ladder(ODD_LABELS, ["tai100b", "Süd $1_a$"], lowest=1.2e9))
    (tmp_path / "tables.tex").write_text(latex(comparison_tables.all_tables(summary), ["A remark."]))
    (tmp_path / "paper.tex").write_text(
        rf"\documentclass[{options}]{{article}}\usepackage{{booktabs}}\begin{{document}}\input{{tables}}\end{{document}}"
    )
    command = ["pdflatex", "-halt-on-error", "-draftmode", "-interaction=nonstopmode", "paper.tex"]
    log = subprocess.run(command, cwd=tmp_path, capture_output=True, text=True, check=True).stdout
    assert not re.findall("Overfull|too large", log)


def test_stale_figures_go_and_a_users_own_stay(tmp_path):
    def write(problem):
        runs = ladder(["<b>", "b"], [problem])
        write_comparison(tmp_path, summary_of(runs), runs)

    write("old")
    shutil.copy(tmp_path / "figures/convergence-old.pdf", tmp_path / "figures/convergence-mine.pdf")
    write("new")
    names = {path.stem for path in tmp_path.glob("figures/*.pdf")}
    assert names == {"performance-profile", "convergence-new", "distribution-new", "convergence-mine"}
    page = (tmp_path / "report.html").read_text("utf-8")
    assert '<p class="lead"><strong>&lt;b&gt; has the lowest mean cost on new.' in page
    assert "<b>" not in page


def test_a_finished_comparison_takes_a_control_without_a_run(cli, tmp_path):
    named = [word for name in ("liu", "abc", "tabu", "anneal") for word in ("--strategy", name)]
    command = ["compare", *named, "--iterations", 200, "--seeds", 3, "--workers", 1, "--out", "c"]
    shown = cli(*command).out
    assert re.match(r".* the lowest mean cost on liu2004", shown)
    assert re.search(r"liu +abc +1/0/0 +lower cost; no test", shown)
    outputs = [
        (tmp_path / "c" / name).read_text("utf-8")
        for name in ("report.html", "tables.md", "tables.tex", "summary.json")
    ]
    assert all("an equal budget" in output for output in [shown, *outputs])
    problem = slotopt.load_problem("liu2004")
    rows = read_table(tmp_path / "c/runs.csv")
    target = 1.01 * min(float(row["cost"]) for row in rows)
    trace = slotopt.solve(problem, "liu").trace
    assert int(rows[0]["iterations_to_target"]) == next(
        point.iterations for point in trace if point.cost <= target
    )

    stored = {path: path.stat().st_mtime_ns for path in tmp_path.glob("c/runs/*")}
    (tmp_path / "c.toml").write_text("control = 'abc'\n")
    tests = cli(*command, "--config", "c.toml", "--json").json["tests"]
    assert [(test["a"], test["b"]) for test in tests] == [("liu", "abc"), ("tabu", "abc"), ("anneal", "abc")]
    assert stored == {path: path.stat().st_mtime_ns for path in tmp_path.glob("c/runs/*")}
    refused = cli(*command, "--control", "tabo")
    assert (refused.code, "Did you mean 'tabu'?" in refused.err) == (2, True)


def test_a_tuned_rule_is_not_really_better_by_its_copies(tmp_path):
    (tmp_path / "rule.py").write_text(
        "from slotopt import Strategy, param, solve\n"
        "class Rule(Strategy):\n"
        "    refined: bool = param(False)\n"
        "    def run(self, search):\n"
        "        search.deliver(solve(search.problem, 'liu' if self.refined else 'abc').plan)\n"
    )
    rule = f"{tmp_path / 'rule.py'}:Rule"
    tuned = slotopt.tune(["liu2004"], rule, Budget(1), 6, seeds=1, workers=1, out=tmp_path / "t")
    test = json.loads((tmp_path / "t/summary.json").read_text())["tests"]["fresh_seeds"]
    assert (tuned["best"]["params"], test["pairs"], test["p"], test["better"]) == (
        {"refined": True},
        1,
        1,
        False,
    )
    figures = tuned.figures()
    assert (
        figures.keys()
        == {path.stem for path in tmp_path.glob("t/figures/*.pdf")}
        == {"trials", "parameter-refined"}
    )
    assert figures["trials"]._repr_png_().startswith(b"\x89PNG")
