"""A problem's own objective: Liu's equation 3, a QAPLIB cost, or metres walked."""

from typing import TYPE_CHECKING, Any

import numpy as np
from scipy.sparse import csr_array, diags_array, eye_array

from slotopt.problems.common import limits
from slotopt.problems.common.arrays import Array
from slotopt.problems.demand.similarity import Similarity
from slotopt.problems.model.orders import Orders
from slotopt.problems.objectives.extras import Extras, no_soft_rules
from slotopt.problems.objectives.objective import Core, Objective
from slotopt.problems.objectives.pairs import Pairs
from slotopt.problems.objectives.soft_rules import build_soft_rules
from slotopt.problems.objectives.tours import build_tours

if TYPE_CHECKING:
    from slotopt.problems.problem import Problem


def assemble(problem: "Problem", name: str, core: Core, popularity: Array) -> Objective:
    """A core with the problem's rules, soft rules and cost of moving."""
    soft, none = build_soft_rules(problem), np.zeros((0, problem.size))
    tours = len(problem.pick_lists) if problem.objective_name == "route" else 1
    move_cost = problem.settings.move_cost / tours
    extras = Extras(none, none, move_cost, soft is not None, soft or no_soft_rules())
    return Objective(name, core, extras, problem.rules, (), popularity)


def as_matrix(similarity: Similarity) -> Any:
    size = len(similarity.start) - 1
    rows = (similarity.value, similarity.other, similarity.start.astype(np.int32))
    return csr_array(rows, shape=(size, size))


def build_pairs(problem: "Problem", flows: Any) -> Pairs:
    """``flows[i, k]`` runs from each face of item i to each other face of item k."""
    units, geometry = problem.units, problem.floor.geometry
    if units.filled > len(units.faces):
        pairs = int(units.faces @ ((flows != 0) @ units.faces))
        limits.refuse_past(limits.PAIRS, pairs, "pairs of faces", "The model", "Use fewer faces.")
        item = units.item[: units.filled]
        flows = flows[item][:, item]
    flows.setdiag(0)
    flows.eliminate_zeros()
    matrix = geometry.matrix
    one_way = not np.array_equal(matrix, matrix.T)
    if one_way and not (flows != flows.T).nnz:
        geometry, one_way = geometry.but(matrix=(matrix + matrix.T) / 2), False
    # A complex sum lines up the flows there and back on one pattern.
    both = csr_array(flows + flows.T * 1j if one_way else flows + flows.T)
    both.sort_indices()
    return Pairs(
        start=np.pad(both.indptr.astype(np.int64), (0, units.slots - units.filled), "edge"),
        partner=both.indices.astype(np.uint32),
        flow=np.ascontiguousarray(both.data.real, float),
        back=np.ascontiguousarray(both.data.imag) if one_way else np.zeros(0),
        point=problem.floor.point,
        geometry=geometry,
        where=np.zeros(0, np.int64),
        mass=np.zeros((0, 0)),
    )


def liu_objective(problem: "Problem") -> Objective:
    """Equation 3: half of t_i * s_ik * d_jl over all pairs of faces, plus t_i * r_j over faces."""
    ratio = problem.ratio
    flows = diags_array(ratio / 2) @ (as_matrix(problem.similarity) + eye_array(len(ratio)))
    by_unit = problem.units.spread(ratio)
    objective = assemble(problem, "liu", build_pairs(problem, csr_array(flows)), by_unit)
    objective = objective.with_term("from_depot", by_unit, problem.floor.depot_distance)
    return with_levels(problem, objective, by_unit)


def with_levels(problem: "Problem", objective: Objective, picks: Array) -> Objective:
    if not problem.level_cost.any():
        return objective
    return objective.with_term("levels", picks, problem.level_cost)


def qap_objective(problem: "Problem", flows: Array, own_distance: Array) -> Objective:
    popularity = np.abs(flows).sum(axis=0) + np.abs(flows).sum(axis=1)
    objective = assemble(problem, "qap", build_pairs(problem, csr_array(flows)), popularity)
    if not (flows.diagonal().any() and own_distance.any()):
        return objective
    return objective.with_term("diagonal", flows.diagonal(), own_distance)


def route_objective(problem: "Problem", lists: Orders, weight: Array, name: str) -> Objective:
    core = build_tours(lists, weight, problem.units, problem.router, problem.level_cost)
    return assemble(problem, name, core, core.face_weight)
