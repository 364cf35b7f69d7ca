"""Parameters of parts and strategies. Each is declared once, for checking, help and tuning."""

from abc import ABC, abstractmethod
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import Any, Literal, Self, get_args, get_origin

from pydantic import Field

from slotopt.problems.common.validation import Strict, validated


def param(
    default: Any,
    help: str = "",
    *,
    low: float | None = None,
    high: float | None = None,
    log: bool = False,
    when: Mapping[str, Sequence[Any]] | None = None,
    tune: bool = True,
) -> Any:
    """Declare a parameter of a strategy or a part, as the value of an annotated field.

    ``low`` and ``high`` bound it, and a tuning campaign searches between them, on a ``log`` scale if
    asked. ``when`` names the values of other parameters under which it matters. Returns the field.
    """
    extra: dict[str, Any] = {"low": low, "high": high, "log": log, "tune": tune}
    extra["when"] = {name: list(values) for name, values in (when or {}).items()}
    return Field(default, description=help, ge=low, le=high, json_schema_extra=extra)


class OpenChoices(ABC):
    """In an ``Annotated`` type: the parameter takes some built-in names, and other values too."""

    @abstractmethod
    def names(self) -> tuple[str, ...]:
        """Return the built-in names, which are listed and tuned as a ``Literal``'s values are."""


@dataclass(frozen=True)
class Parameter:
    """What ``param`` declared, with the field's name, its type and any choices."""

    name: str
    default: Any
    help: str
    kind: Any
    choices: tuple[Any, ...]
    low: float | None
    high: float | None
    log: bool
    when: dict[str, list[Any]]
    tune: bool


class Parameterised(Strict):
    """A frozen object whose fields are its parameters."""

    @classmethod
    def from_values(cls, values: Mapping[str, Any], source: str) -> Self:
        """An instance with these parameters, which may be text. An InputError names ``source``."""
        values = dict(values)
        for parameter in cls.parameters():
            if parameter.name in values:
                given = values[parameter.name]
                by_text = {str(choice): choice for choice in parameter.choices}
                values[parameter.name] = by_text.get(str(given), given)
        return validated(cls, values, source, "parameter")

    @classmethod
    def parameters(cls) -> list[Parameter]:
        """The declared parameters, in their order."""
        declared = []
        for name, field in cls.model_fields.items():
            extra: Any = field.json_schema_extra or {}
            kind = field.annotation
            choices = get_args(kind) if get_origin(kind) is Literal else ()
            for annotation in field.metadata:
                if isinstance(annotation, OpenChoices):
                    choices = annotation.names()
            declared.append(
                Parameter(
                    name=name,
                    default=None if field.is_required() else field.default,
                    help=field.description or "",
                    kind=kind,
                    choices=(False, True) if kind is bool else choices,
                    low=extra.get("low"),
                    high=extra.get("high"),
                    log=extra.get("log", False),
                    when=extra.get("when", {}),
                    tune=extra.get("tune", True),
                )
            )
        return declared
