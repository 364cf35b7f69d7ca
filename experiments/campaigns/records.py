"""The types of what comparisons and campaigns store and return. They are plain dicts at run time."""

from typing import Any, Literal, NotRequired, TypeAlias, TypedDict

from slotopt.experiments.planning.records import Stamp

#: A parameter in a stored search space: its name, choices, low, high, and whether its scale is log.
StoredRange: TypeAlias = list[Any]
#: What a paired test says of its first strategy. Two strategies of copies are untested.
Outcome: TypeAlias = Literal["better", "worse", "unclear", "too few", "untested"]
#: Stands for the problem in a test whose pairs are the problems.
ALL_PROBLEMS = "all problems"


class ProblemIdentity(Stamp):
    """What tells one problem of an experiment from another."""

    name: str


class StrategyIdentity(TypedDict):
    """What tells one strategy's runs from another's."""

    strategy: str
    params: dict[str, Any]
    sha256: str | None  # of a user's file, or of a class that was handed over
    imports: NotRequired[dict[str, str]]  # the SHA-256 of each module and operator that it uses, if any


class Experiment(TypedDict):
    """What a command must state again to go on with a stored experiment."""

    command: Literal["compare", "tune"]
    problems: list[ProblemIdentity]
    budget: dict[str, float | None]  # the fields of a Budget
    seed: int
    # Of a comparison:
    strategies: NotRequired[list[StrategyIdentity]]
    # Of a campaign:
    strategy: NotRequired[StrategyIdentity]
    space: NotRequired[list[StoredRange]]
    operators: NotRequired[dict[str, str]]  # the SHA-256 of each of the user's operators in the space
    storage: NotRequired[str | None]
    seeds: NotRequired[int]
    sampler: NotRequired[str]
    pruner: NotRequired[str]


class StrategyVersion(TypedDict):
    """A strategy's code and defaults at one time."""

    code: str | None  # the hash of a user's file, without its declarations of parameters
    defaults: dict[str, str]  # the repr of each


class SeenStrategy(StrategyVersion):
    """A strategy as an experiment's folder last saw it."""

    stated: list[str]  # the parameters that the first command set
    edited: NotRequired[str]  # its name, if its code has changed since
    imports: NotRequired[dict[str, str]]  # as in its identity, which release 0.1.0 stored without them
    kept: NotRequired[str]  # its name with the old defaults that it goes on with, if any have changed
    not_aimed: NotRequired[str]  # its name, if release 0.1.0 ran it without the aim that others had


class Provenance(TypedDict):
    """Which experiment a folder holds, and the code that it began with. Its summary repeats this."""

    id: str
    versions: dict[str, str]  # by package
    experiment: Experiment
    begun: NotRequired[list[SeenStrategy]]  # release 0.1.0 did not store it
    revised: NotRequired[list[SeenStrategy]]  # once a user's file has changed


class LoadedData(TypedDict):
    """The hashes of an experiment's problems as they were in memory."""

    version: str  # of slotopt, within which they can be compared
    sha256: dict[str, str]  # by problem


class Manifest(Provenance):
    """All of ``experiment.json``."""

    seeds: NotRequired[int]  # of a comparison, which a later command may raise
    loaded: NotRequired[LoadedData]


class Run(TypedDict):
    """How one run ended, as its file in ``runs/`` holds it."""

    status: Literal["done", "failed", "refused"]
    run: NotRequired[str]  # the file's name without .json, which is added when it is handed over
    # If it is done:
    cost: NotRequired[float]
    holdout_mean_tour: NotRequired[float | None]
    holdout_cost: NotRequired[float | None]
    hindsight: NotRequired[str | None]
    iterations: NotRequired[int]
    search_seconds: NotRequired[float]
    trace: NotRequired[list[list[float]]]  # seconds and cost
    trace_iterations: NotRequired[list[int]]  # at each point of the trace; older runs lack them
    version: NotRequired[str]  # of slotopt. Release 0.1.0 did not store it.
    is_trace_partial: NotRequired[bool]  # a search that aims at later orders is priced only now and then
    remarks: NotRequired[list[str]]  # what a reader of the comparison should know of this run
    # If not:
    error: NotRequired[str]
    timeout: NotRequired[float]  # the seconds after which it counted as hung


class NamedRun(Run):
    """A run, with the problem, the strategy and the seed that it is of."""

    problem: str
    strategy: str
    seed: int


class Standing(TypedDict):
    """One strategy on one problem, over all seeds. The optional keys need a run that is done."""

    problem: str
    strategy: str
    runs: int  # that are done
    not_done: int
    error: str | None  # of the first that is not
    copies: bool  # whether its runs repeat one result, whatever the seed
    best: NotRequired[float]
    mean: NotRequired[float]
    spread: NotRequired[float | None]  # the standard deviation
    gap_percent: NotRequired[float | None]
    reached_target: NotRequired[int]  # runs
    seconds_to_target: NotRequired[float | None]  # the median
    iterations_to_target: NotRequired[float | None]  # the median
    holdout_mean_tour: NotRequired[float | None]
    holdout_cost: NotRequired[float | None]
    hindsight: NotRequired[str | None]
    rank: NotRequired[int]
    holdout_rank: NotRequired[int]
    holdout_best: NotRequired[float]
    holdout_spread: NotRequired[float | None]
    holdout_gap_percent: NotRequired[float | None]


class OverallStanding(TypedDict):
    """One strategy, over the problems that all strategies solved."""

    strategy: str
    problems: int
    mean_rank: float
    first: int  # on so many of them, alone or not
    excess_percent: float  # of its mean score over the best strategy's, on average


class PairedTest(TypedDict):
    """Wilcoxon's test of strategy ``a`` against strategy ``b``."""

    a: str
    b: str
    pairs: int
    p: float
    effect: float  # 1 if a always wins, and -1 if b does
    p_holm: float  # corrected for the number of tests
    verdict: str
    outcome: Outcome
    wins: int  # the pairs in which a is lower
    ties: int
    losses: int
    copies: list[str]  # those of the two whose runs are copies


class ProblemTest(PairedTest):
    """A paired test on one problem's seeds, or over all problems."""

    problem: str


class FriedmanTest(TypedDict):
    """Friedman's test of whether the strategies differ over all problems."""

    problems: int
    statistic: float
    p: float
    mean_ranks: dict[str, float]  # by strategy
    critical_difference: float  # in mean rank
    verdict: str


class Standings(TypedDict):
    """All that is worked out from a comparison's runs."""

    verdict: list[str]  # a sentence on who leads, and then those on how sure that is
    leaders: list[str]  # several if they tie
    labels: list[str]
    control: str | None
    standings: list[Standing]
    overall: list[OverallStanding]
    tests: list[ProblemTest]
    friedman: FriedmanTest | None
    references: dict[str, float]  # by problem: the best known cost, or else the best found
    holdout_references: dict[str, float]  # by problem with a holdout: the best held-out cost found
    best_known: dict[str, float | None]
    target_gap: float
    remarks: list[str]  # what makes the runs less alike than they should be


class ComparisonSummary(Standings, Provenance):
    """A comparison's ``summary.json``."""

    finished: bool
    seeds: list[int]
    warnings: list[str]


class BestTrial(TypedDict):
    """The winner of a campaign."""

    number: int
    gap: float | None  # the mean, in percent
    params: dict[str, Any]


class FinalTest(TypedDict):
    """A campaign's winner against the defaults, on runs that no trial used. Gaps are in percent."""

    problems: list[str]
    seeds: list[int]
    tuned_gap: float | None
    default_gap: float | None
    pairs: int
    p: float
    effect: float  # 1 if the winner always wins
    better: bool
    verdict: str
    wins: int
    ties: int
    losses: int
    copied_problems: list[str]  # on which both sides give copies, so that each is one pair
    warnings: list[str]


class TrialRuns(TypedDict):
    """The runs of a campaign's trials. Those that failed, and those of the winner's tests, are left out."""

    made: int
    spared: int  # by pruning
    pruner: str  # the one that was in force


class TuningSummary(Provenance):
    """A campaign's ``summary.json``."""

    strategy: str
    study: str  # its name in Optuna's storage
    best: BestTrial | None
    tests: dict[str, FinalTest]  # fresh_seeds, and kept_out if there are several problems
    trials: dict[str, int]  # how many ended in each state
    trial_runs: TrialRuns
    importances: NotRequired[dict[str, float]]  # by parameter, once a trial is complete
    finished: bool
