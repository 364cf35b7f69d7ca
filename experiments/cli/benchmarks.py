"""slotopt benchmark ..."""

from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Annotated

import typer

from slotopt.experiments.cli import console
from slotopt.experiments.cli import options as flag

benchmarks = typer.Typer(
    no_args_is_help=True, help="Repeat the measurements in the docs, and the paper's tables."
)
Qaplib = Annotated[Path, typer.Argument(metavar="DIR", help="A folder of QAPLIB files.")]
History = Annotated[Path, typer.Argument(metavar="DIR", help="A folder with orders.* and layout.toml.")]
Site = Annotated[
    Path, typer.Argument(metavar="DIR", help="With orders.*, layout.toml and site/{items,slots,current}.csv.")
]
Instances = Annotated[list[str] | None, typer.Option("--instance", help="Repeat it for several.")]
Seconds = Annotated[float, typer.Option("--time", min=0.01, help="Seconds a run.")]
Count = Annotated[int, typer.Option(min=1)]
Peer = Annotated[
    Path | None,
    typer.Option(metavar="PYTHON", help="With another release of slotopt, to measure beside this."),
]


def _cell(value: object) -> str:
    if isinstance(value, float):
        return f"{value:,.3f}" if abs(value) < 10 else f"{value:,.1f}"
    if isinstance(value, int):
        return f"{value:,}"
    return "" if value is None else str(value)


def show_rows(title: str, measured: Iterable[Mapping[str, object]], as_json: bool) -> None:
    """Take a benchmark's measurements, and print them as a table or as JSON."""
    rows = []
    with console.compile_notice(), console.err.status("measuring") as status:
        for row in measured:
            rows.append(row)
            status.update(f"measuring: {len(rows)} rows done")
    if as_json:
        console.print_json({"rows": rows})
    else:
        header = [name.replace("_", " ") for name in rows[0]]
        console.show_table(title, header, ([*map(_cell, row.values())] for row in rows))


@benchmarks.command()
def speed(
    folder: Qaplib, names: Instances = None, time: Seconds = 2, rounds: Count = 3, json: flag.Json = False
) -> None:
    """Tabu iterations a second, in turn with the C baseline."""
    from slotopt.experiments.benchmarks import qap

    show_rows("Iterations a second", qap.speed(folder, names or [], time, rounds), json)


@benchmarks.command()
def quality(
    folder: Qaplib,
    names: Instances = None,
    solver: Annotated[list[str] | None, typer.Option(help="A strategy, baseline, scipy or stock-ga.")] = None,
    time: Seconds = 2,
    seeds: Count = 3,
    peer: Peer = None,
    json: flag.Json = False,
) -> None:
    """Gaps to the best known costs, beside the C baseline, SciPy and pymoo's stock GA."""
    from slotopt.experiments.benchmarks import qap

    show_rows("Mean gap (%)", qap.quality(folder, names or [], solver or [], time, seeds, peer), json)


@benchmarks.command()
def walking(
    folder: History,
    routing: str = "s-shape",
    time: Seconds = 60,
    seed: flag.Seed = 0,
    json: flag.Json = False,
) -> None:
    """Metres a tour on the last 20% of the orders, against ABC."""
    from slotopt.experiments.benchmarks import warehouses

    show_rows("Metres a tour, held out", warehouses.walking(folder, routing, time, seed), json)


@benchmarks.command()
def moves(
    folder: History, max_moves: Count = 200, time: Seconds = 30, seed: flag.Seed = 0, json: flag.Json = False
) -> None:
    """What a few moves save on a stale layout."""
    from slotopt.experiments.benchmarks import warehouses

    show_rows("Metres a tour, held out", warehouses.few_moves(folder, max_moves, time, seed), json)


@benchmarks.command()
def hours(
    folder: Site,
    capacity: Annotated[float | None, typer.Option(min=1, help="Give every slot so many litres.")] = None,
    time: Seconds = 60,
    seed: flag.Seed = 0,
    json: flag.Json = False,
) -> None:
    """Labour hours on the last 20% of the orders, against doing nothing."""
    from slotopt.experiments.benchmarks import hours

    show_rows("Hours, held out", hours.site(folder, time, seed, capacity), json)


@benchmarks.command()
def hours_speed(folder: Site, time: Seconds = 4, json: flag.Json = False) -> None:
    """How much of its speed annealing keeps under hours."""
    from slotopt.experiments.benchmarks import hours

    show_rows("Swaps a second", hours.swaps_a_second(folder, time), json)


@benchmarks.command()
def review(folder: History, time: Seconds = 60, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """A history reviewed every 30 days, under each policy."""
    from slotopt.experiments.benchmarks import hours

    show_rows("Hours, on orders that no plan had seen", hours.reviews(folder, time, seed), json)


@benchmarks.command()
def move_list(folder: History, time: Seconds = 20, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """The move list for a full floor in random order, and what --previous keeps of it."""
    from slotopt.experiments.benchmarks import floor_work

    show_rows("Move lists, in-sample", floor_work.move_lists(folder, time, seed), json)


@benchmarks.command()
def forecast(folder: History, time: Seconds = 30, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """Metres a tour on the last 20% of the orders, with and without their true picks as --forecast."""
    from slotopt.experiments.benchmarks import floor_work

    show_rows("Metres a tour", floor_work.forecasts(folder, time, seed), json)


@benchmarks.command()
def year(
    folder: Site, shifts: Count = 5, time: Seconds = 30, seed: flag.Seed = 0, json: flag.Json = False
) -> None:
    """Month by month: plan, work some shifts of the list, and audit."""
    from slotopt.experiments.benchmarks import floor_work

    show_rows("Each month's plan, audited on its orders", floor_work.year(folder, shifts, time, seed), json)


@benchmarks.command()
def batching(
    orders: Annotated[list[int] | None, typer.Option(min=2, help="40, 60, 80 and 100 by default.")] = None,
    cart_units: Annotated[
        list[int] | None, typer.Option(min=25, help="30, 45, 60 and 75 by default.")
    ] = None,
    time: Seconds = 5,
    exact_time: Annotated[float, typer.Option(min=0, help="Seconds to prove each optimum.")] = 15,
    seed: flag.Seed = 0,
    json: flag.Json = False,
) -> None:
    """Batching on generated instances, against an exact model."""
    from slotopt.experiments.benchmarks import batching

    rows = batching.gaps(orders or [], cart_units or [], time, exact_time, seed)
    show_rows("Mean percent over the optimum, or over a lower bound where none is proven", rows, json)


@benchmarks.command()
def batching_day(
    folder: History,
    orders: Count = 10_000,
    cart_size: Count = 6,
    wave_orders: Count = 500,
    json: flag.Json = False,
) -> None:
    """The time and memory that batching a large day takes, from reading to the pick lists."""
    from slotopt.experiments.benchmarks import batching

    show_rows("A day's batching", batching.day(folder, orders, cart_size, wave_orders), json)


@benchmarks.command()
def carts(
    folder: History,
    cart_size: Count = 4,
    wave_orders: Count = 60,
    time: Seconds = 30,
    seed: flag.Seed = 0,
    json: flag.Json = False,
) -> None:
    """Slotting for carts, with and without batching by search, on the last 20% of the orders."""
    from slotopt.experiments.benchmarks import batching

    show_rows("Metres an order, held out", batching.carts(folder, cart_size, wave_orders, time, seed), json)


@benchmarks.command()
def rules(folder: History, time: Seconds = 4, json: flag.Json = False) -> None:
    """How much of its speed a search keeps under zones and pins."""
    from slotopt.experiments.benchmarks import warehouses

    show_rows("Moves a second", warehouses.rules(folder, time), json)


@benchmarks.command()
def routing(tours: Count = 200, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """Optimal routing on one-way aisles, against an exact solver."""
    from slotopt.experiments.benchmarks import one_way

    show_rows("Percent over the shortest tour", one_way.gaps(tours, seed), json)


@benchmarks.command()
def scaling(skus: Count = 10_000, orders: Count = 280_000, json: flag.Json = False) -> None:
    """Set-up time and memory on generated data, then with ten times the lines, and the SKUs."""
    from slotopt.experiments.benchmarks import warehouses

    show_rows("Reading and set-up", warehouses.scaling(skus, orders), json)


@benchmarks.command()
def workers(time: Seconds = 2, runs: Count = 20, json: flag.Json = False) -> None:
    """A comparison on one worker and on two."""
    from slotopt.experiments.benchmarks import warehouses

    show_rows("Wall time", warehouses.workers(time, runs), json)


@benchmarks.command()
def pruning(
    names: Annotated[
        list[str] | None, typer.Option("--campaign", help="Such as tabu-1. All by default.")
    ] = None,
    trials: Count = 50,
    repeats: Count = 10,
    seed: flag.Seed = 0,
    json: flag.Json = False,
) -> None:
    """The runs that each pruner makes in tuning, and how good its winner is on fresh seeds."""
    from slotopt.experiments.benchmarks import pruning

    title = "The winner's gap to the defaults (%), and its loss to the winner without pruning"
    show_rows(title, pruning.savings(names or [], trials, repeats, seed), json)


@benchmarks.command()
def table5(replications: Count = 20, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """The paper's Table 5: two layouts under two picking rules, simulated."""
    from slotopt.experiments.benchmarks import paper

    title = "Minutes an order, with 95% intervals. The floor is a reconstruction: compare only the pattern."
    show_rows(title, paper.table_5(replications, seed), json)


@benchmarks.command()
def table6(time: Seconds = 1, exact_time: float = 30, seed: flag.Seed = 0, json: flag.Json = False) -> None:
    """The paper's Table 6: liu, auto and exact on generated instances of its ten sizes."""
    from slotopt.experiments.benchmarks import paper

    show_rows("Cost and seconds (for auto, until its best plan)", paper.table_6(time, exact_time, seed), json)
