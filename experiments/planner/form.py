"""The problem's settings as fields of the page's form, and messages in that form's words."""

import re
from typing import Any

from slotopt.experiments.planner.views import Field
from slotopt.problems.common.validation import choices_of
from slotopt.problems.model.settings import FILE_SETTINGS, PART_SETTINGS, REPEATABLE, ProblemSettings
from slotopt.problems.parts.finding import built_in

#: For the settings whose names would not do. The files come in the order in which the form has them.
_LABELS = {
    "orders": "Orders",
    "layout": "Floor as a layout",
    "slots": "Slots",
    "current": "Today's layout",
    "items": "Items",
    "graph": "Walkways",
    "distances": "Distance matrix",
    "similarity": "Similarity matrix",
    "apart": "Pairs to keep apart",
    "forecast": "Your forecast",
    "discontinued": "Discontinued SKUs",
    "profile": "Your export profile",
    "objective": "What to lower",
    "term": "Further costs",
    "constraint": "Further rules",
    "measure": "Similarity measure",
    "holdout": "Share of orders to judge on",
    "level_seconds": "Seconds by level",
    "move_minutes": "Minutes a move",
    "horizon_days": "Horizon in days",
    "restock_minutes": "Minutes a restock",
    "restock_by": "A restock refills",
    "reserve_pick_minutes": "Minutes a pick from reserve",
    "cart_size": "Orders a cart",
    "cart_units": "Units a cart",
    "cart_litres": "Litres a cart",
    "cart_kg": "Kilograms a cart",
    "wave_orders": "Orders a wave",
    "wave_minutes": "Minutes a wave",
    "max_moves": "Most moves",
    "heavy_kg": "Heavy from kg",
    "heavy_max_level": "Highest level if heavy",
    "max_faces": "Most faces",
    "choose_skus": "Choose SKUs",
    "max_group": "Most rows a group",
    "shift_minutes": "Minutes a shift",
    "mask": "Pattern of slot names",
    "system": "Exporting system",
    "include_rows": "Keep only rows",
    "exclude_rows": "Leave out rows",
    "accept": "Accepted warnings",
    "order_gap_days": "Days between orders of one number",
    "decimal": "Decimal mark",
    "since": "First day",
    "until": "Last day",
    "include_sku": "Keep only SKUs",
    "exclude_sku": "Leave out SKUs",
}
_NOT_FIELDS = ("column", "previous")  # columns have choices of their own, and a folder cannot be uploaded
# --column role=header: in double quotes, in single ones, or bare and before any punctuation.
_COLUMN_FLAG = re.compile(
    r"""--column (?:"([^"=]+)=([^"]*)"|'([^'=]+)=([^']*)'|([\w.]+)=(\S*?)(?=[.,;]?(?:\s|$)))"""
)
# What a setting's help says of paths, which a page cannot name.
_FOR_THE_COMMAND_LINE = re.compile(
    r", (or|as) FILE\.py.*(?=\.)|, named as a term is.*(?=\.)|, a pattern or a folder"
)
# A flag, but not two hyphens within a name or at the start of a quoted one.
_FLAG = re.compile(r"(?<![\w'-])--([a-z]+(?:-[a-z]+)*)")


def label_of(setting: str) -> str:
    """Return the words under which the form shows a setting."""
    return _LABELS.get(setting, setting.replace("_", " ").capitalize())


def _column_choice(flag: re.Match[str]) -> str:
    role, header = (group for group in flag.groups() if group is not None)
    kind, _, role = role.rpartition(".")
    choice = "" if header == "HEADER" else f" set to {header or 'none'}"
    return f"“{role}” under Columns{f' of {label_of(kind)}' if kind else ''}{choice},"


def _field_name(flag: re.Match[str]) -> str:
    setting = flag[1].replace("-", "_")
    if setting == "column":
        return "a choice under Columns"
    is_a_field = setting in ProblemSettings.model_fields and setting not in _NOT_FIELDS
    return f"“{label_of(setting)}”" if is_a_field else flag[0]


def without_flags(message: str) -> str:
    """Return a message of the command line with the form's fields in place of the flags that it names."""
    if "slotopt serve" in message:  # then the flag is one to type
        return message
    message = re.sub(r"^Settings: (\w+) =", lambda name: f"“{label_of(name[1])}” is", message)
    message = _FLAG.sub(_field_name, _COLUMN_FLAG.sub(_column_choice, message))
    # A column's choice ends in a comma, which is one too many before other punctuation.
    return re.sub(r",(?=[.,;]|$)", "", message) if "under Columns" in message else message


def _field(name: str) -> Field:
    setting = ProblemSettings.model_fields[name]
    choices = ["yes", "no"] if setting.annotation in (bool, bool | None) else choices_of(setting.annotation)
    if name in PART_SETTINGS:
        choices = [part.name for part in built_in(name) if part.can_be_named()]
    hint = _FOR_THE_COMMAND_LINE.sub("", setting.description or "")
    extra: Any = setting.json_schema_extra
    return {
        "name": name,
        "label": label_of(name),
        "group": extra["group"],
        "hint": without_flags(hint),
        "choices": choices,
        "default": as_typed(setting.default),
        "takes_several": name in REPEATABLE,
    }


def fields() -> list[Field]:
    """Return a field for each file and each setting that a page can give."""
    files = [name for name in _LABELS if name in FILE_SETTINGS]
    others = [name for name in ProblemSettings.model_fields if name not in files]
    return [_field(name) for name in files + others if name not in _NOT_FIELDS]


def as_typed(value: object) -> str:
    """Return a setting's value as a person would type it into its field."""
    if isinstance(value, bool):
        return "yes" if value else "no"
    if isinstance(value, dict):  # a part with parameters
        params = ",".join(f"{name}={as_typed(each)}" for name, each in value.items() if name != "part")
        return f"{value['part']}:{params}".rstrip(":")
    if isinstance(value, list | tuple):
        are_numbers = all(isinstance(each, int | float) for each in value)
        return ("," if are_numbers else "\n").join(map(as_typed, value))
    if isinstance(value, float) and value.is_integer():
        return str(int(value))
    return "" if value is None else str(value)
