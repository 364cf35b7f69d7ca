"""The workbook's Moves sheet: a plain table for scripts, which also prints with a page for each shift."""

import math
from collections.abc import Mapping
from functools import cache
from typing import Any

from slotopt.experiments.reports import move_wording
from slotopt.experiments.reports.cells import LIST_CELL, add_list_sheet, row_height, text_width, write_cell
from slotopt.experiments.reports.move_list import MoveList, MoveRow

# Widths are in characters. Scripts find columns by their places, so new ones go last.
_RELEASED = {"step": 7, "sku": 10, "from": 10, "to": 10, "group": 8, "saving": 8, "reason": 44, "done": 7}
_WHERE_KNOWN = {"description": 24, "quantity": 10, "minutes": 10, "shift": 7}
_WIDEST_NAME = 24  # the columns of SKUs and slots grow to this, and longer names wrap

_THICK = 5  # a style of border

_MOST_PAGE_BREAKS = 1023  # Excel's limit
_SIDE_MARGIN = 0.4  # inches
_PAGE_WIDTH = 11  # inches: Letter on its side, which is narrower than A4
_CHARACTERS_AN_INCH = 12.3  # 13.7 on a screen, but printers and other fonts make columns wider


def _cells(row: MoveRow) -> dict[str, object]:
    return {
        "step": row.step,
        "sku": row.sku,
        "from": row.source,
        "to": row.target,
        "group": row.group,
        "saving": row.saving,
        "reason": row.reason,
        "done": "",  # its border is the box, and a script finds no step ticked
        "description": row.description or None,
        "quantity": row.quantity,
        "minutes": row.minutes,
        "shift": row.shift,
    }


def _column_widths(moves: MoveList) -> dict[str, int]:
    widths = _RELEASED | _WHERE_KNOWN
    for row in moves.rows:
        for column, name in (("sku", row.sku), ("from", row.source), ("to", row.target)):
            needed = min(math.ceil(text_width(name)) + 1, _WIDEST_NAME)
            widths[column] = max(widths[column], needed)
    return widths


def _write_rows(book: Any, sheet: Any, moves: MoveList, widths: Mapping[str, int]) -> None:
    @cache
    def style(is_box: bool, opens_group: bool, closes_group: bool) -> Any:
        look = LIST_CELL | {"text_wrap": True, "valign": "vcenter"}
        if is_box:
            look |= {"align": "center", "font_size": 14}
        if opens_group:
            look |= {"top": _THICK, "top_color": "black"}
        if closes_group:
            look |= {"bottom": _THICK, "bottom_color": "black"}
        return book.add_format(look)

    for shift in moves.shifts:
        for group in shift.groups:
            for row in group:
                # Steps count from 1, so each is also its row's number below the header.
                cells = _cells(row)
                texts = [(cell, widths[name]) for name, cell in cells.items() if isinstance(cell, str)]
                sheet.set_row(row.step, row_height(texts))
                for column, name in enumerate(widths):
                    look = style(name == "done", row is group[0], row is group[-1])
                    write_cell(sheet, row.step, column, cells[name], look)


def _hide_unknown_columns(sheet: Any, moves: MoveList, widths: Mapping[str, int]) -> int:
    """They are hidden and not dropped, so that the others keep their places. Returns the width shown."""
    shown = 0
    for column, (name, width) in enumerate(widths.items()):
        if name in _RELEASED or name in moves.known:
            shown += width
        else:
            sheet.set_column(column, column, width, None, {"hidden": True})
    return shown


def _set_up_pages(sheet: Any, moves: MoveList, width: int, is_advised: bool, saving_unit: str) -> None:
    sheet.set_landscape()
    sheet.set_margins(left=_SIDE_MARGIN, right=_SIDE_MARGIN, top=0.9, bottom=0.9)
    # Excel may ignore page breaks when told to fit the pages, so the scale is worked out here.
    room = (_PAGE_WIDTH - 2 * _SIDE_MARGIN) * _CHARACTERS_AN_INCH
    sheet.set_print_scale(min(100, int(100 * room / width)))
    breaks = [shift.rows[0].step for shift in moves.shifts[1:]]
    sheet.set_h_pagebreaks(breaks[:_MOST_PAGE_BREAKS])

    # In these, &L and &R choose a side, &10 the size of the type, &B bold, and &P and &N count pages.
    header = [move_wording.WHERE_TO_STOP]
    if len(breaks) > _MOST_PAGE_BREAKS:
        header.append(f"Shifts from {_MOST_PAGE_BREAKS + 1:,} on share pages: print moves.html instead.")
    if not is_advised:
        header.append(f"&B{move_wording.NOT_ADVISED}")
    reserve_and_unit = f"{move_wording.WHAT_RESERVE_IS} Savings are in {saving_unit}."
    footer = f"&L&10{move_wording.WHAT_STAGING_IS}\n{reserve_and_unit}&R&10Page &P of &N"
    sheet.set_header("&L&10" + "\n".join(header), {"scale_with_doc": False})
    sheet.set_footer(footer, {"scale_with_doc": False})


def add_moves_sheet(book: Any, moves: MoveList, is_advised: bool, saving_unit: str) -> None:
    """Add the sheet to a workbook. Unless the plan ``is_advised``, each printed page has a warning."""
    widths = _column_widths(moves)
    sheet = add_list_sheet(book, "Moves", widths, len(moves.rows))
    _write_rows(book, sheet, moves, widths)
    width_shown = _hide_unknown_columns(sheet, moves, widths)
    _set_up_pages(sheet, moves, width_shown, is_advised, saving_unit)
