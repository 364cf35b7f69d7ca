"""What a template says, and finding, reading and copying one."""

import os
from collections.abc import Mapping
from datetime import date
from pathlib import Path
from typing import Annotated, Literal

from pydantic import BeforeValidator

from slotopt.experiments.exports.fields import BIN_FIELDS, MOVE_FIELDS, has_lone_brace, names_in
from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.common.names import RESERVE, STAGING
from slotopt.problems.common.validation import Strict, validated
from slotopt.problems.io.tables.decoding import read_bytes
from slotopt.problems.io.tables.toml_files import read_toml
from slotopt.problems.io.tables.writing import write_atomically

_SHIPPED = Path(__file__).parent / "templates"
# Every template has these values, whether or not it states them.
_LOCATION_VALUES = {"prefix": "", "suffix": "", "staging": STAGING, "reserve": RESERVE}
_SETTINGS = ("rows", "merge_staging", "separator", "guard_formulas")


def _as_text(value: object) -> str:
    """Whole numbers and dates need no quotes. Others do, since 1.10 or true would change on the way."""
    if isinstance(value, str) or type(value) in (int, date):
        return str(value)
    if isinstance(value, dict):
        raise ValueError('this is not text. Put quotes around a name that has a dot, as in "items.qty"')
    raise ValueError("this is not text. Put quotes around it")


_Text = Annotated[str, BeforeValidator(_as_text)]


class Template(Strict):
    """Which rows an export has, and under which headers. docs/export.md explains each key."""

    rows: Literal["moves", "bins", "changed-bins"] = "moves"
    merge_staging: bool = False
    separator: Literal[",", ";", "\t", "|"] = ","
    guard_formulas: bool = True
    note: str = ""
    values: dict[str, _Text] = {}
    columns: dict[str, _Text]

    @property
    def row_fields(self) -> tuple[str, ...]:
        """The fields that each of its rows has."""
        return MOVE_FIELDS if self.rows == "moves" else BIN_FIELDS

    def headers_using(self, *names: str) -> list[str]:
        """The headers of the columns that use any of these fields or values."""
        return [header for header, pattern in self.columns.items() if set(names) & set(names_in(pattern))]


def template_file(template: str | os.PathLike[str]) -> Path:
    """The file of a shipped template's name, or else the path itself."""
    path = Path(template)
    if not isinstance(template, str):
        return path
    shipped = sorted(file.stem for file in _SHIPPED.glob("*.toml"))
    if template.lower() in shipped:
        return _SHIPPED / f"{template.lower()}.toml"
    is_bare_name = path.name == template and not path.suffix
    if is_bare_name and not os.path.isfile(path):  # noqa: PTH113 - Path.is_file raises on a very long name
        raise InputError(f"{unknown('template', template, shipped)} Or give the path of a .toml file.")
    return path


def read_template(template: str | os.PathLike[str], values: Mapping[str, str]) -> Template:
    """A checked template, by name or path, with the site's ``values`` in place of its own."""
    stated = validated(Template, read_toml(template_file(template)), template)
    known = _LOCATION_VALUES | stated.values
    _check_names(stated, template)
    _check_columns(stated, [*stated.row_fields, *known], template)
    for name in values:
        if name not in known:
            raise InputError(f"{template}: {unknown('--set key', name, known)}")
    return stated.model_copy(update={"values": known | {name: str(text) for name, text in values.items()}})


def _check_names(template: Template, source: object) -> None:
    # In TOML, a line added at the end of the file belongs to the last table.
    for table, names in (("values", template.values), ("columns", template.columns)):
        for name in names:
            if name in _SETTINGS:
                raise InputError(f"{source}: {name!r} is under [{table}]. Move it above the first table.")
    for name in template.values:
        if name in template.row_fields:
            raise InputError(f"{source}: {name!r} under [values] is the name of a field. Rename the value.")


def _check_columns(template: Template, known: list[str], source: object) -> None:
    if not template.columns:
        raise InputError(f'{source}: [columns] is empty. Add a line for each, such as Item = "{{sku}}".')
    for header, pattern in template.columns.items():
        place = f"{source}, column {header!r}"
        if has_lone_brace(pattern):
            raise InputError(f"{place}: {pattern!r} has a lone brace. Close it, or double it to write one.")
        for name in names_in(pattern):
            if name in known:
                continue
            if name in (*MOVE_FIELDS, *BIN_FIELDS):
                raise InputError(
                    f'{place}: rows = "{template.rows}" has no field {name!r}. '
                    f"Change rows, or choose from: {', '.join(known)}."
                )
            raise InputError(f"{place}: {unknown('field', name, known)} Or add it under [values].")


def copy_template(template: str | os.PathLike[str], target: Path) -> None:
    """Write a template to a new file, comments and all, for its user to edit."""
    content = read_bytes(template_file(template))
    if os.path.lexists(target):
        raise InputError(f"{target} exists already, and may hold your changes. Give --copy a new file.")
    write_atomically(target, content)
