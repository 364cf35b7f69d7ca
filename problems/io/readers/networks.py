"""Floors that are known by their walkways or their distances."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import near_hint
from slotopt.problems.floors.floor import Floor, Slots
from slotopt.problems.floors.from_slots import matrix_floor, open_floor
from slotopt.problems.floors.layout import Spacing
from slotopt.problems.io.tables.columns import Kind
from slotopt.problems.io.tables.table import TableReader
from slotopt.problems.model.settings import ProblemSettings

GRAPH = Kind("graph", ("from", "to", "length"), ("one_way",))


def _terminal(name: str | None, nodes: Sequence[str]) -> str | None:
    same = (node for node in nodes if name and node.casefold() == name.casefold())
    return name if name in nodes else next(same, None)


def names_in_matrix(labels: list[str], settings: ProblemSettings) -> list[str]:
    terminals = {_terminal(name, labels) for name in (settings.depot_node, settings.end_node)}
    return [label for label in labels if label not in terminals]


def _terminals(nodes: list[str], settings: ProblemSettings, source: object) -> list[int]:
    found = []
    for flag, name in (
        ("--depot-node", settings.depot_node),
        ("--end-node", settings.end_node or settings.depot_node),
    ):
        if (node := _terminal(name, nodes)) is None:
            raise InputError(f"{source}: there is no {name!r}. Add it, or name another with {flag}.")
        found.append(nodes.index(node))
    return found


def _points(slots: Slots, nodes: list[str], source: object) -> tuple[Array, Array]:
    """The nodes that slots are picked from, and each slot's position among them."""
    index = {node: number for number, node in enumerate(nodes)}
    wanted = np.where(slots.node == "", slots.names, slots.node)
    for name, node in zip(slots.names, wanted, strict=True):
        if node not in index:
            raise InputError(
                f"{source}: {node!r}, where slot {name!r} is picked, is missing"
                f"{near_hint(node, nodes)}. Add it, or correct the slot's node."
            )
    used, point = np.unique([index[node] for node in wanted], return_inverse=True)
    limits.refuse_past(limits.MATRIX_SIDE, len(used), "pick points", source, "Let slots share nodes.")
    return used, point


def floor_from_matrix(reader: TableReader, slots: Slots, labels: list[str], matrix: Array) -> Floor:
    settings = reader.settings
    if not len(slots.names):
        raise InputError(f"{settings.distances}: there are no slots beside the depot. Add them.")
    used, point = _points(slots, labels, settings.distances)
    np.fill_diagonal(matrix, 0)
    if _terminal(settings.depot_node, labels) or settings.end_node or settings.depot_node != "depot":
        rows = [*used, *_terminals(labels, settings, settings.distances)]
        return matrix_floor(slots, point, matrix[np.ix_(rows, rows)])
    unknown = np.isnan(slots.depot_distance)
    if unknown.all() and settings.orders is None:
        reader.read_log.warnings.append("No depot is given, so every slot is equally near to it.")
    elif unknown.any():
        raise InputError(
            f"{settings.distances}: nothing says how far {slots.names[unknown.argmax()]!r} is "
            "from the depot. Add a 'depot' row and column, or depot_distance in --slots."
        )
    full = np.pad(matrix[np.ix_(used, used)], (0, 2))
    full[-2:, point] = np.nan_to_num(slots.depot_distance)
    full[:, -2:] = full[-2:].T
    return matrix_floor(slots, point, full)


def floor_from_graph(reader: TableReader, slots: Slots, path: Path) -> Floor:
    from scipy.sparse import csr_array
    from scipy.sparse.csgraph import dijkstra

    table = reader.read(path, GRAPH)
    for role in GRAPH.required:
        table.refuse(table.text(role) == "", role, "is blank. Fill it in")
    length = table.numbers("length")
    table.refuse(np.isnan(length), "length", "is not a number. Give it in metres")
    names, ends = np.unique([*table.text("from"), *table.text("to")], return_inverse=True)
    nodes = names.tolist()
    shortest: dict[tuple[int, int], float] = {}
    for a, b, metres, one_way in zip(*ends.reshape(2, -1), length, table.flags("one_way"), strict=True):
        for edge in [(a, b)] if one_way else [(a, b), (b, a)]:
            shortest[edge] = min(metres, shortest.get(edge, np.inf))
    tails, heads = np.array(list(shortest), np.int32).T
    graph = csr_array((list(shortest.values()), (tails, heads)), shape=(len(nodes), len(nodes)))
    used, point = _points(slots, nodes, path)
    rows = np.array([*used, *_terminals(nodes, reader.settings, path)])
    batches = np.array_split(rows, 1 + len(rows) * len(nodes) // 10_000_000)
    matrix = np.vstack([dijkstra(graph, indices=batch)[:, rows] for batch in batches])
    # Nobody walks from the end, or to the depot.
    matrix[-1], matrix[:, -2] = matrix[:, -1].copy(), matrix[-2].copy()
    for a, b in np.argwhere(np.isinf(matrix[:-1, :]))[-1:]:
        raise InputError(f"{path}: no walkway leads from {nodes[rows[a]]!r} to {nodes[rows[b]]!r}. Add one.")
    return matrix_floor(slots, point, np.nan_to_num(matrix, posinf=0))


def floor_from_depot_distances(slots: Slots) -> Floor:
    slots.x, slots.y = slots.depot_distance.copy(), np.zeros(len(slots.names))
    return open_floor(slots, Spacing())
