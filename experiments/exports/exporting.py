"""One export: from a result folder and a template to a file."""

import os
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path

from slotopt.experiments.exports.cells import cells_of
from slotopt.experiments.exports.gaps import gaps
from slotopt.experiments.exports.rows import chosen_rows
from slotopt.experiments.exports.target import check_target
from slotopt.experiments.exports.template import read_template, template_file
from slotopt.experiments.exports.writing import write_export
from slotopt.experiments.folders.result_tables import open_result


@dataclass(frozen=True)
class Export:
    """What ``export`` wrote."""

    file: Path
    rows: int  # below the header
    columns: list[str]
    note: str  # the template's own words, such as that it has not been tried on a running system
    warnings: list[str]  # which cells are blank or placeholders, and how to fill them


def export(
    folder: str | os.PathLike[str],
    template: str | os.PathLike[str],
    out: str | os.PathLike[str],
    *,
    values: Mapping[str, str] | None = None,
    shift: int | None = None,
) -> Export:
    """Write a result's moves or fixed bins under another system's headers.

    The shipped templates have not been tried on a running system.

    Args:
        folder: A result folder. The inputs of its run are not needed.
        template: A shipped template's name, such as ``"odoo"`` or ``"erpnext-bins"``, or a TOML file.
        out: The file to write or replace: a workbook if it ends in ``.xlsx``, and otherwise CSV.
        values: The site's values for the template, as ``--set`` gives them.
        shift: Only this shift's moves, or the bins as this shift leaves them.

    Returns:
        What was written, with warnings about cells that are still to be filled.

    Raises:
        InputError: If the folder, the template or the target will not do. No file has then changed.

    Example:
        ``export("plan", "erpnext", "transfers.xlsx", values={"company": "Acme"})``
    """
    folder, out = Path(folder), Path(out)
    form = read_template(template, values or {})
    warnings = open_result(folder)
    check_target(out, folder, template_file(template))
    rows = chosen_rows(folder, form, shift)
    warnings += gaps(rows, form)
    warnings += write_export(out, form, [cells_of(row, form) for row in rows])
    return Export(out, len(rows), list(form.columns), form.note, warnings)
