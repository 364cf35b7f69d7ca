"""What batching saves beside what slotting does: two layouts, each with and without it."""

from collections.abc import Mapping

from slotopt.experiments.planning.judged_tours import JudgedTours
from slotopt.experiments.planning.labels import LABELS, TitledTable, less_or_more
from slotopt.experiments.planning.records import BatchingRecord, JudgementRecord
from slotopt.problems.batching.forming import Waves
from slotopt.problems.batching.policies.fcfs import FirstComeFirstServed
from slotopt.problems.batching.policies.search import Search
from slotopt.problems.batching.waves import wave_starts
from slotopt.problems.batching.wording import cart_words, wave_words
from slotopt.problems.common.arrays import Plan
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.open_tours import OpenTours
from slotopt.problems.objectives.picking import Placement, picking_work


def with_and_without_batching(
    judged: JudgedTours, layouts: Mapping[str, Plan | Placement]
) -> BatchingRecord | None:
    """Walk the judged orders under these layouts, first come and by the problem's batching.

    Where the site picks first come, ``search`` shows what it could gain, if waves say which orders may wait
    for each other. Returns None if there is nothing to compare.
    """
    planning, orders = judged.planning, judged.picked
    settings, batching = planning.settings, planning.batching
    is_in_use = not isinstance(batching, FirstComeFirstServed)
    if not (settings.carts_take_several and (is_in_use or settings.states_waves)):
        return None
    waves = Waves(planning, orders, wave_starts(settings, orders, daily=batching.needs_layout))
    batched = judged.lists if is_in_use else OpenTours.of(waves, Search(), judged.threads)

    def metres_an_order(lists: Orders) -> dict[str, float]:
        walked = {name: picking_work(planning, layout, lists).walking for name, layout in layouts.items()}
        return {name: float(metres.sum()) / len(orders) for name, metres in walked.items()}

    return {
        "name": batching.name if is_in_use else Search.name,
        "is_in_use": is_in_use,
        "carts": cart_words(settings),
        "waves": wave_words(settings, orders, daily=batching.needs_layout),
        "has_stated_waves": settings.states_waves or not batching.needs_layout,
        "orders": len(orders),
        "fcfs": metres_an_order(orders.merged(waves.first_come)),
        "batched": metres_an_order(batched),
    }


def _less(before: float, after: float) -> float:
    return 100 * (1 - after / before) if before else 0.0


def table(judgement: JudgementRecord) -> TitledTable | None:
    """Return the four figures, and what each saves on the first. None if the judgement has none."""
    if (record := judgement.get("batching")) is None:
        return None
    first = record["fcfs"][judgement["reference"]]
    rows = []
    for name in record["fcfs"]:
        cells = [
            f"{m:,.1f} ({-_less(first, m):+z.1f}%)" for m in (record["fcfs"][name], record["batched"][name])
        ]
        rows.append([LABELS[name], *cells])
    rows[0][1] = f"{first:,.1f}"
    title = f"Metres an order on the judged orders, with carts of {record['carts']}, {record['waves']}"
    return TitledTable(title, ["Layout", "First come, first served", f"By {record['name']} batching"], rows)


def sentence(judgement: JudgementRecord) -> str | None:
    """Return what batching saves alone and with the plan, and which way of picking the other figures take."""
    if (record := judgement.get("batching")) is None:
        return None
    reference = judgement["reference"]
    first = record["fcfs"][reference]
    alone = "with no stock moved" if reference == "today" else "under ABC"
    change = {name: less_or_more(_less(first, metres)) for name, metres in record["batched"].items()}
    words = (
        f"By {record['name']} batching, pickers walk {change[reference]} than first come, first served "
        f"{alone}, and {change['plan']} with the plan as well. "
    )
    if not record["is_in_use"]:
        return words + "All other figures are for first-come carts. To plan for it, give --batching search."
    words += "All other savings are the plan's own, with that batching before and after."
    if not record["has_stated_waves"]:
        words += f" Orders were batched {record['waves']}. If they cannot wait so long, give --wave-orders."
    return words
