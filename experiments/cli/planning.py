"""run, evaluate, report and serve."""

import time as clock
from contextlib import ExitStack
from dataclasses import replace
from pathlib import Path
from typing import Annotated, Any

import typer

from slotopt.experiments.cli import console
from slotopt.experiments.cli import options as flag


def run(
    problem: flag.Source = None,
    *,
    strategy: Annotated[
        str | None, typer.Option(help="A name, or path/to/file.py:Name. The default is auto.")
    ] = None,
    time: flag.Time = None,
    iterations: flag.Iterations = None,
    stagnation: Annotated[int | None, typer.Option(help="Stop after so many idle steps.")] = None,
    target: Annotated[float | None, typer.Option(help="Stop on reaching this cost.")] = None,
    seed: flag.Seed = 0,
    threads: flag.Threads = None,
    param: flag.Params = None,
    config: flag.Config = None,
    out: flag.Out = None,
    explain: Annotated[bool, typer.Option("--explain", help="Show the strategy's steps.")] = False,
    bound: Annotated[bool, typer.Option("--bound", help="Report a Gilmore-Lawler bound.")] = False,
    json: flag.Json = False,
    flags: dict[str, Any],
) -> None:
    """Make a plan, and show what it saves."""
    from slotopt.experiments.campaigns.configs import strategy_from
    from slotopt.experiments.cli import summaries
    from slotopt.experiments.cli.compiling_ahead import compiling_ahead
    from slotopt.experiments.cli.keeping import keep_outcome
    from slotopt.experiments.folders.outputs import check_folder
    from slotopt.experiments.planning import evaluating, running
    from slotopt.framework.budget import Budget
    from slotopt.framework.registry import make_strategy
    from slotopt.problems.io.loading import load_to_plan

    began = clock.perf_counter()
    budget = Budget(time, iterations, stagnation, target)
    with console.progress_bar() as show, ExitStack() as helpers:
        name, params = strategy_from(config, strategy, flag.key_values(param))
        method = make_strategy(name, params)
        if name == "auto":
            helpers.enter_context(compiling_ahead(problem, flags))
        show(0, "reading")
        loaded = load_to_plan(problem, flags)
        method.check(loaded)
        details = {"bound": evaluating.lower_bound(loaded)} if bound else {}
        if out:
            check_folder(out, loaded)
        with console.stop_on_interrupt() as stop:
            outcome = running.run(
                loaded,
                method,
                budget,
                seed,
                threads=threads,
                on_progress=lambda p: show(p.fraction, f"{p.stage}, cost {p.cost:,.2f}"),
                stop=stop,
            )
            result = outcome.result
            setup = clock.perf_counter() - began - result.search_seconds
            details |= result.details
            result = replace(result, strategy=name, setup_seconds=setup, details=details)
            outcome = replace(outcome, result=result)
            show(1, "writing")
            written = keep_outcome(outcome, out) if out else []
    is_summed_up = not json and (written or not result.details.get("not_begun"))
    in_summary = loaded.read_log.doubts if is_summed_up else []
    console.warn(warning for warning in loaded.read_log.warnings if warning not in in_summary)
    if json:
        console.print_json(outcome.as_dict())
    elif is_summed_up:
        summaries.show_outcome(outcome, explain)
        if written:
            console.say(f"\nWrote {', '.join(path.name for path in written)} to {written[0].parent}", "dim")
        elif not out:
            console.say("\nAdd --out DIR to keep the plan.", "dim")
    console.exit_if_stopped(stop)


def evaluate(
    problem: flag.Source = None,
    *,
    assignment: Annotated[
        Path | None,
        typer.Option(metavar="FILE", help="slot, sku; or a QAPLIB .sln. The default is --current."),
    ] = None,
    json: flag.Json = False,
    flags: dict[str, Any],
) -> None:
    """Price an assignment, and check it against the rules."""
    from slotopt.experiments.cli import summaries
    from slotopt.experiments.folders.opening import problem_and_plan
    from slotopt.experiments.planning import evaluating

    loaded, plan = problem_and_plan(problem, flags, assignment)
    figures = evaluating.evaluate(loaded, plan)
    console.warn(loaded.read_log.warnings)
    if json:
        console.print_json({"problem": loaded.name, **figures, "warnings": loaded.read_log.warnings})
    else:
        summaries.show_evaluation(loaded, plan, figures, details={})


def report(
    folder: Annotated[Path, typer.Argument(metavar="DIR", help="A folder that run wrote.")],
    map_file: Annotated[
        Path | None, typer.Option("--map", metavar="FILE", help="Also export the floor: .svg or .png.")
    ] = None,
    json: flag.Json = False,
) -> None:
    """Write a result's report again, with any simulation and trade-off in its folder."""
    from slotopt.experiments.reports.run_report import rewrite_report

    written, warnings = rewrite_report(folder, map_file)
    console.warn(warnings)
    if json:
        console.print_json({"files": [str(path) for path in written], "warnings": warnings})
    else:
        console.say(f"Wrote {', '.join(map(str, written))}")


def serve(
    problem: flag.Source = None,
    *,
    port: Annotated[int, typer.Option(min=0, max=65535, help="On 127.0.0.1; 0 takes any.")] = 8765,
    out: Annotated[
        Path | None, typer.Option(metavar="DIR", help="For scenarios; slotopt-planner by default.")
    ] = None,
    browser: Annotated[bool, typer.Option(help="Open the page, when run in a terminal.")] = True,
    flags: dict[str, Any],
) -> None:
    """Open the interactive planner."""
    from slotopt.experiments.planner.server import serve_planner
    from slotopt.experiments.planner.workspace import workspace_for

    def announce(address: str) -> None:
        console.out.print(f"The planner is at {address} (Ctrl-C stops it)", soft_wrap=True)
        if browser and console.out.is_terminal:
            typer.launch(address)

    serve_planner(problem, flags, out or workspace_for(problem), port, announce)
