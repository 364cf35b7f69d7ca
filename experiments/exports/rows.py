"""Which moves or bins of a result become the rows of an export."""

from decimal import Decimal
from pathlib import Path

from slotopt.experiments.exports.fields import MOVE_FIELDS, Row
from slotopt.experiments.exports.template import Template
from slotopt.experiments.folders.result_tables import read_moves
from slotopt.problems.common.errors import InputError
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.io.readers.earlier_results import stored_layout


def chosen_rows(folder: Path, template: Template, shift: int | None) -> list[Row]:
    """The rows that a template asks for, of the whole plan or of one shift, with ``line`` counting from 1."""
    if template.rows == "moves":
        rows = _move_rows(folder, template, shift)
    else:
        rows = _bin_rows(folder, template, shift)
    return [row | {"line": str(line)} for line, row in enumerate(rows, 1)]


def _move_rows(folder: Path, template: Template, shift: int | None) -> list[Row]:
    moves = _moves_in(folder)
    if shift is not None:
        _, moves = _before_and_in_shift(folder, moves, shift)
    return _without_staging(moves) if template.merge_staging else moves


def _before_and_in_shift(folder: Path, moves: list[Row], shift: int) -> tuple[list[Row], list[Row]]:
    """The moves of all earlier shifts, and those of this one."""
    scheduled = [(Decimal(move["shift"]), move) for move in moves if move["shift"]]
    if not scheduled:
        raise InputError(
            f"{folder / 'moves.csv'} has no shifts. Leave out --shift, or run the plan with --shift-minutes."
        )
    numbers = {number for number, _ in scheduled}
    if shift not in numbers:
        raise InputError(
            f"{folder / 'moves.csv'} has no shift {shift}. Give --shift {min(numbers)} to {max(numbers)}."
        )
    earlier = [move for number, move in scheduled if number < shift]
    return earlier, [move for number, move in scheduled if number == shift]


def _without_staging(moves: list[Row]) -> list[Row]:
    """The moves, with the two legs through staging as one row where the second leg was.

    Its target is empty by then. A face that moves twice by way of a real slot keeps both its rows.
    """
    merged: list[Row | None] = []
    waiting: dict[tuple[str, str], list[tuple[int, Row]]] = {}
    for move in moves:
        first_legs = waiting.setdefault((move["group"], move["sku"]), [])
        if move["to"] == STAGING:
            first_legs.append((len(merged), move))
        elif move["from"] == STAGING and first_legs:
            position, first_leg = first_legs.pop(0)
            merged[position] = None
            move = _joined(first_leg, move)
        merged.append(move)
    return [move for move in merged if move is not None]


def _joined(first_leg: Row, second_leg: Row) -> Row:
    minutes = [Decimal(leg["minutes"]) for leg in (first_leg, second_leg) if leg["minutes"]]
    return second_leg | {
        "from": first_leg["from"],
        "quantity": first_leg["quantity"] or second_leg["quantity"],
        "minutes": str(sum(minutes)) if minutes else "",
    }


def _bin_rows(folder: Path, template: Template, shift: int | None) -> list[Row]:
    if shift is None:
        needs_before = template.rows == "changed-bins" or template.headers_using("previous_sku")
        before = _layout_before(folder) if needs_before else {}
        after = stored_layout(folder / "assignment.csv")
    else:
        earlier, moves = _before_and_in_shift(folder, _moves_in(folder), shift)
        before = _carried_out(_layout_before(folder), earlier)
        after = _carried_out(before, moves)
    rows = [{"slot": slot, "sku": sku, "previous_sku": before.get(slot, "")} for slot, sku in after.items()]
    if template.rows == "changed-bins":
        return [row for row in rows if row["sku"] != row["previous_sku"]]
    return rows


def _layout_before(folder: Path) -> dict[str, str]:
    if not (folder / "before.csv").exists():
        raise InputError(
            f"{folder} has no before.csv, so it does not say which bins change. "
            'Run the plan with --current, or use rows = "bins" without {previous_sku}.'
        )
    return stored_layout(folder / "before.csv")


def _carried_out(layout: dict[str, str], moves: list[Row]) -> dict[str, str]:
    """The SKU in each filled slot, once these moves are made."""
    layout = dict(layout)
    for move in moves:
        layout.pop(move["from"], None)
        if move["to"] not in (STAGING, RESERVE):
            layout[move["to"]] = move["sku"]
    return layout


def _moves_in(folder: Path) -> list[Row]:
    """Fields that an earlier release did not write are empty."""
    if not (folder / "moves.csv").exists():
        raise InputError(
            f"{folder} has no move list (moves.csv). Run the plan with --current, "
            "or export its fixed bins with a template such as odoo-bins."
        )
    blank = dict.fromkeys(MOVE_FIELDS, "")
    return [blank | row for row in read_moves(folder)]
