"""simulate."""

from pathlib import Path
from typing import Annotated, Any

import typer

from slotopt.experiments.cli import console
from slotopt.experiments.cli import options as flag


def simulate(
    problem: flag.Source = None,
    *,
    assignment: Annotated[
        list[Path] | None, typer.Option(metavar="FILE", help="Repeat it to compare several.")
    ] = None,
    pickers: Annotated[int, typer.Option(help="Pickers at work.")] = 1,
    replications: Annotated[int, typer.Option(help="Independent runs.")] = 5,
    demand: Annotated[str | None, typer.Option(help="history (if there is one) or generated.")] = None,
    order_count: Annotated[int | None, typer.Option(help="Latest or generated orders a run.")] = None,
    arrivals_an_hour: Annotated[
        float | None, typer.Option(help="Orders arrive at random at this rate, not all at once.")
    ] = None,
    rule: Annotated[str, typer.Option(help="Pick lines in 'route' order, or 'fcfs' as listed.")] = "route",
    setup_seconds: Annotated[float, typer.Option(help="To start a tour.")] = 30,
    line_seconds: Annotated[float, typer.Option(help="To pick a line.")] = 8,
    unit_seconds: Annotated[float, typer.Option(help="More for each unit.")] = 0,
    drop_seconds: Annotated[float, typer.Option(help="To drop off at the depot.")] = 15,
    variability: Annotated[float, typer.Option(help="Deviation of these times over their mean.")] = 0.3,
    aisle_capacity: Annotated[int, typer.Option(help="Pickers an aisle holds: 1 if narrow, 0 any.")] = 0,
    seed: flag.Seed = 0,
    out: flag.Out = None,
    json: flag.Json = False,
    flags: dict[str, Any],
) -> None:
    """Simulate the picking under one or more assignments."""
    given = locals().copy()
    from slotopt.experiments.cli.keeping import write_or_rescue
    from slotopt.experiments.folders.opening import problem_and_layouts
    from slotopt.experiments.folders.outputs import check_study_folder
    from slotopt.experiments.folders.studies import write_simulation
    from slotopt.experiments.simulation import study, tables
    from slotopt.experiments.simulation.settings import SimulationSettings
    from slotopt.problems.preparation.cart_checks import batching_notes

    settings = {name: given[name] for name in SimulationSettings.model_fields}
    with console.progress_bar() as show:
        loaded, plans = problem_and_layouts(problem, flags, assignment or [])
        plans = plans or {"ranking": loaded.start()}
        if out:
            check_study_folder(out, loaded, ["simulation.json"])
        results = study.simulate(loaded, plans, seed, lambda done: show(done, "simulating"), **settings)
        if out:
            write_or_rescue(out, lambda folder: write_simulation(results, loaded, folder))
    console.warn([*loaded.read_log.warnings, *batching_notes(loaded)])
    if json:
        console.print_json(results)
    else:
        console.show_table(tables.caption(results), *tables.results_table(results))
        console.say(f"\n{tables.conclusion(results)}")
