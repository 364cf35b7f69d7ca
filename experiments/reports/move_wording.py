"""What the printed list, the report and the workbook all say about the moves."""

from slotopt.experiments.reports.move_list import MoveList, Shift
from slotopt.problems.common.errors import counted
from slotopt.problems.common.names import RESERVE, STAGING

# These also go into the workbook's page header and footer, each of which holds at most 255 characters.
WHERE_TO_STOP = (
    "Work from the top, and keep the order. "
    "You can stop after any group, at a thick line, but never within one."
)
WHAT_STAGING_IS = (
    f"{STAGING} is any free spot, such as a cart. "
    "Stock waits there until a later step of the same group puts it away."
)
WHAT_RESERVE_IS = f"{RESERVE} is where stock without a pick face is kept."
NOT_ADVISED = "The report does not recommend this plan. Ask before you move anything."


def amount(number: float | None) -> str:
    """Return a quantity or minutes without needless zeros: "1,200", "2.5". Empty if it is not known."""
    return "" if number is None else f"{number:,.2f}".rstrip("0").rstrip(".")


def shift_title(shift: Shift, moves: MoveList) -> str:
    """Return "Shift 2 of 5", or "All moves" for a list without shifts."""
    return "All moves" if shift.number is None else f"Shift {shift.number} of {len(moves.shifts)}"


def shift_totals(shift: Shift) -> str:
    """Return a shift's work, such as "3 groups (4 to 6), 7 moves in 8 steps, 35 minutes"."""
    rows = shift.rows
    first, last = rows[0].group, rows[-1].group
    totals = [f"Group {first}" if first == last else f"{len(shift.groups):,} groups ({first} to {last})"]
    moves = counted(shift.moves, "move")
    totals.append(moves if shift.moves == len(rows) else f"{moves} in {counted(len(rows), 'step')}")
    if shift.minutes:
        minutes = amount(round(shift.minutes, 1))
        totals.append("1 minute" if minutes == "1" else f"{minutes} minutes")
    return ", ".join(totals)


def earlier_shift(shift: Shift) -> str:
    """Return a reminder of what must be done before this shift. Empty for the first."""
    first = shift.rows[0].group
    return f"Start only when all groups up to group {first - 1} are done." if first > 1 else ""


def savings(moves: MoveList, unit: str, looks_ahead: bool) -> str:
    """Return what the savings beside the groups mean. With ``looks_ahead``, they are on coming demand."""
    basis = "on its own" if moves.is_from_first_release else "given the groups before it"
    units = {"hours": "hours over the horizon and net of moving", "m a tour": "metres a tour"}
    sentence = f"Each saving is what the group saves {basis}, in {units.get(unit, 'units of the cost')}."
    if not looks_ahead:
        return f"{sentence} It is in-sample."
    return f"{sentence} It is the search's estimate on coming demand, so the sum is not the judged saving."
