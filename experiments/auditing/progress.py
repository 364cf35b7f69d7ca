"""Which moves of a list are done, going by where the SKUs are now."""

from collections.abc import Mapping, Sequence

from slotopt.experiments.auditing.records import AuditedMove
from slotopt.experiments.folders.result_tables import Row
from slotopt.problems.common.names import RESERVE, STAGING


def done_and_open(rows: Sequence[Row], now: Mapping[str, str]) -> tuple[list[AuditedMove], list[AuditedMove]]:
    """The moves of moves.csv that are done, and the others. ``now`` is the SKU in each filled slot.

    A temporary move is done once its face has gone on from there, too.
    """
    slots_of: dict[str, list[str]] = {}
    for slot, sku in now.items():
        slots_of.setdefault(sku, []).append(slot)
    done: list[AuditedMove] = []
    still_open: list[AuditedMove] = []
    for way in _ways(rows, slots_of):
        sku = way[0]["sku"]
        stops = [way[0]["from"], *(move["to"] for move in way)]
        reached = [number for number, stop in enumerate(stops) if now.get(stop) == sku]
        is_cleared = stops[-1] == RESERVE and not reached
        moves_done = len(way) if is_cleared else max(reached, default=0)
        done += way[:moves_done]
        still_open += way[moves_done:]
    return sorted(done, key=lambda move: move["step"]), sorted(still_open, key=lambda move: move["step"])


def _ways(rows: Sequence[Row], slots_of: Mapping[str, list[str]]) -> list[list[AuditedMove]]:
    """The moves of each face, in order."""
    ways: list[list[AuditedMove]] = []
    ending_in: dict[tuple[str, str], list[AuditedMove]] = {}  # by SKU and place
    for row in rows:
        sku = row["sku"]
        way = None if row["from"] == RESERVE else ending_in.pop((sku, row["from"]), None)
        if way is None:
            way = []
            ways.append(way)
        if way and row["from"] == STAGING:
            way[-1]["to"] = row["to"]
        else:
            step, group = int(float(row["step"])), int(float(row["group"]))
            where = "; ".join(slots_of.get(sku, [RESERVE]))
            way.append(
                {"step": step, "sku": sku, "from": row["from"], "to": row["to"], "group": group, "now": where}
            )
        ending_in[sku, row["to"]] = way
    return ways
