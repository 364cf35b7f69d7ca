"""A scenario on disk: an ordinary result folder, with its history in planner.json."""

import threading
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np

from slotopt.experiments.planner.board import Board
from slotopt.experiments.planning.folders import write_plan, write_results
from slotopt.experiments.planning.judging import JudgedTours, judge
from slotopt.experiments.planning.running import Outcome
from slotopt.framework.result import Result
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import read_stored, write_json
from slotopt.problems.problem import Problem

STATE = "planner.json"
_MOST_UNDOS, _MOST_STORED_SLOTS = 200, 60_000


@dataclass(eq=False)
class Scenario:
    """planner.json is written before an edit is confirmed. The result files follow from it."""

    name: str
    folder: Path
    problem: Problem
    board: Board
    cost: float
    revision: int = 0
    undo: list[dict[str, Any]] = field(default_factory=list)
    redo: list[dict[str, Any]] = field(default_factory=list)
    _written: int = -1
    _reported: int = -1
    _writing: Any = field(default_factory=threading.RLock)

    @classmethod
    def open(cls, folder: Path, problem: Problem) -> "Scenario":
        state = read_stored(folder / STATE)
        try:
            board = Board(
                np.array(state["contents"]), frozenset(state["pinned"]), frozenset(state["blocked"])
            )
            cost = problem.cost(board.plan(problem))
            return cls(
                state["name"], folder, problem, board, cost, state["revision"], state["undo"], state["redo"]
            )
        except KeyError as missing:
            raise InputError(f"{folder / STATE} lacks {missing}. Move that folder away.") from None

    def save(self, board: Board, cost: float, undo: list[dict[str, Any]], redo: list[dict[str, Any]]) -> None:
        undo = undo[-_MOST_UNDOS:]
        while len(undo) > 5 and sum(len(change["slots"]) for change in undo) > _MOST_STORED_SLOTS:
            undo = undo[1:]
        marks = {"pinned": sorted(board.pinned), "blocked": sorted(board.blocked)}
        state = {"name": self.name, "revision": self.revision + 1, "contents": board.contents.tolist()}
        write_json(self.folder / STATE, state | marks | {"undo": undo, "redo": redo}, indent=None)
        self.board, self.cost, self.undo, self.redo = board, cost, undo, redo
        self.revision += 1

    def edit(self, board: Board, cost: float) -> None:
        self.save(board, cost, [*self.undo, board.change_to(self.board)], [])

    def step(self, back: bool) -> None:
        source, other = (self.undo, self.redo) if back else (self.redo, self.undo)
        if not source:
            raise InputError(f"There is nothing to {'undo' if back else 'redo'}.")
        board = self.board.changed(source[-1])
        stacks = (source[:-1], [*other, board.change_to(self.board)])
        self.save(board, self.problem.cost(board.plan(self.problem)), *(stacks if back else stacks[::-1]))

    def write_files(self, with_report: bool = False) -> None:
        with self._writing:
            revision, problem = self.revision, self.problem
            if (self._reported if with_report else self._written) == revision:
                return
            plan = self.board.plan(problem)
            result = Result(
                plan=plan,
                cost=problem.cost(plan),
                objective=problem.objective_name,
                strategy="planner",
                params={},
                seed=0,
                threads=0,
                iterations=0,
                search_seconds=0,
                setup_seconds=0,
                stopped_by="finished",
                trace=[],
                details={"scenario": self.name},
            )
            orders = len(problem.orders) if problem.orders else None
            judgement = judge(JudgedTours.of(problem, None), plan) if orders else None
            outcome = Outcome(problem, result, judgement, orders)
            if with_report:
                write_results(outcome, self.folder)
                self._reported = revision
            else:
                write_plan(outcome, self.folder)
            self._written = revision

    def read_file(self, name: str, with_report: bool) -> bytes:
        with self._writing:
            self.write_files(with_report)
            return (self.folder / name).read_bytes()
