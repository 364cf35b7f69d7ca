"""Settings that are checked as they are made, with one clear message for what is wrong."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar, get_args

from pydantic import BaseModel, BeforeValidator, ConfigDict, ValidationError

from slotopt.problems.common.errors import InputError, unknown

Model = TypeVar("Model", bound=BaseModel)


def _split(value: object) -> object:
    return value.split(",") if isinstance(value, str) else value


def _as_text(value: object) -> object:
    return value if value is None or isinstance(value, str) else str(value)


Numbers = Annotated[tuple[float, ...], BeforeValidator(_split)]
Point = Annotated[tuple[float, float], BeforeValidator(_split)]
Text = Annotated[str | None, BeforeValidator(_as_text)]


class Strict(BaseModel):
    """Settings that refuse unknown names and numbers that are not finite."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False)


def validated(model: type[Model], values: Mapping[str, Any], source: object, noun: str = "setting") -> Model:
    """An instance of ``model`` from these values, or one InputError that says what is wrong.

    The message starts with ``source``, and calls an unknown name a ``noun``.
    """
    try:
        return model.model_validate(dict(values))
    except ValidationError as invalid:
        errors = invalid.errors()
        # A misspelt name comes first, since it may be why another is missing.
        error = next((e for e in errors if e["type"] == "extra_forbidden"), errors[0])
        name = ".".join(str(part) for part in error["loc"] if isinstance(part, str))
        reason = error["msg"].removeprefix("Value error, ")
        if error["type"] == "extra_forbidden":
            message = str(unknown(noun, name, model.model_fields))
        elif error["type"] == "missing":
            message = f"{name!r} is missing or incomplete. Add it."
        else:
            message = f"{name} = {error['input']!r}: {reason}." if name else f"{reason}."
        raise InputError(f"{source}: {message}") from None


def choices_of(annotation: Any) -> list[str]:
    """Return the words that a setting of this type may be, or none if it is no choice among words."""
    parts = get_args(annotation)
    return [choice for part in parts for choice in ([part] if isinstance(part, str) else choices_of(part))]
