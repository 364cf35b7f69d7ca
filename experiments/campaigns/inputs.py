"""The problems and strategies that an experiment names."""

import re
from collections import Counter
from collections.abc import Mapping, Sequence
from os import PathLike
from pathlib import Path
from typing import Any, NamedTuple, TypeAlias

from slotopt.experiments.campaigns.entrants import Entrant, StrategySource, class_of
from slotopt.experiments.campaigns.tasks import Instance
from slotopt.framework.strategy import Strategy, stated_values, undeclared_aim
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.io.generate import generated_qap
from slotopt.problems.io.loading import load_problem
from slotopt.problems.io.sources import has_suffix
from slotopt.problems.parts.user_code import split_parameters
from slotopt.problems.problem import Problem

ProblemSource: TypeAlias = Problem | str | PathLike[str]
Problems: TypeAlias = Sequence[ProblemSource] | ProblemSource
Strategies: TypeAlias = Sequence["StrategySource | Entry"] | Mapping[str, StrategySource]
_GENERATED = re.compile(r"generated:(uniform|grid|clustered):([1-9][0-9]{0,2}):([0-9]{1,9})")


def _problems(source: ProblemSource | None, flags: Mapping[str, Any]) -> list[Problem]:
    if isinstance(source, Problem):
        return [source]
    if match := _GENERATED.fullmatch(str(source)):
        if flags:
            raise InputError(
                f"{source} is a whole problem, so --{next(iter(flags)).replace('_', '-')} does not apply."
            )
        return [generated_qap(match[1], int(match[2]), int(match[3]))]
    if source and Path(source).is_dir():
        files = [path for path in sorted(Path(source).iterdir()) if has_suffix(path, ".dat")]
        if files:
            return [load_problem(path, **flags) for path in files]
    return [load_problem(source, **flags)]


def instances(sources: Problems, flags: Mapping[str, Any] | None = None) -> list[Instance]:
    """Load each source with the flags, and return the problems under names that differ.

    A folder of QAPLIB files gives a problem for each. No source at all gives the default problem.
    """
    named: list[Any] = [sources] if isinstance(sources, Problem | str | PathLike) else [*sources] or [None]
    problems = [problem for source in named for problem in _problems(source, flags or {})]
    seen: Counter[str] = Counter()
    result = []
    for problem in problems:
        seen[problem.name] += 1
        again = f" ({seen[problem.name]})" if seen[problem.name] > 1 else ""
        result.append(Instance(problem.name + again, problem))
    return result


class Entry(NamedTuple):
    """A strategy as it was stated. Without a label, it gets one from its name."""

    source: StrategySource
    params: dict[str, Any]
    label: str | None


def entry_of(source: StrategySource, label: str | None = None) -> Entry:
    """Return the entry for a class, an object, or a name with any parameters, such as ``tabu:tenure=2``."""
    if isinstance(source, str | PathLike):
        return Entry(*split_parameters(str(source)), label or str(source))
    return Entry(source, {}, label)


def entrants(strategies: Strategies, shared: Mapping[str, Any]) -> list[Entrant]:
    """Return the strategies of a comparison. Each takes those ``shared`` parameters that it has.

    Raises:
        InputError: If two have one label, or none has one of the shared parameters.
    """
    if isinstance(strategies, Mapping):
        entries = [entry_of(source, str(label)) for label, source in strategies.items()]
    else:
        listed: Any = [strategies] if isinstance(strategies, str | Strategy | type) else strategies
        entries = [each if isinstance(each, Entry) else entry_of(each) for each in listed]
    made = []
    known: dict[str, None] = {}
    for entry in entries:
        kind = class_of(entry.source)
        names = [parameter.name for parameter in (*kind.parameters(), *undeclared_aim(kind))]
        known |= dict.fromkeys(names)
        own = stated_values(entry.source) if isinstance(entry.source, Strategy) else {}
        taken = {name: value for name, value in shared.items() if name in names and name not in own}
        made.append(Entrant.of(entry.source, taken | entry.params, entry.label))
    for name in shared:
        if name not in known:
            raise unknown("parameter", name, known)
    for label, count in Counter(entrant.label for entrant in made).items():
        if count > 1:
            raise InputError(f"The strategy {label!r} is named twice. Leave one out, or label them.")
    return made
