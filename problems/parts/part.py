"""The base of cost terms, constraints, routings and batchings."""

import inspect
import re
import sys
from collections.abc import Callable
from pathlib import Path
from typing import Any, ClassVar, TypeVar

from pydantic import ConfigDict

from slotopt.problems.common.errors import InputError
from slotopt.problems.parts.parameters import Parameterised
from slotopt.problems.parts.snapshot import reference_to
from slotopt.problems.parts.user_code import LONGEST_MESSAGE, where_and_what

Answer = TypeVar("Answer")


class PartError(InputError):
    """A user's part raised an error, or gave an answer of the wrong kind."""


class Part(Parameterised):
    """One piece of a problem. Its fields, declared with ``param``, are its settings."""

    # An attribute with no annotation is a plain constant, where pydantic would refuse it.
    model_config = ConfigDict(arbitrary_types_allowed=True, ignored_types=(object,))

    #: The setting that takes such a part: term, constraint, routing or batching.
    kind: ClassVar[str]
    #: How results and messages call it. By default, the class ``HeavyLow`` is ``heavy_low``.
    name: ClassVar[str]
    #: Built-in parts are listed by this number.
    position: ClassVar[int] = 100

    def __init_subclass__(cls, **options: Any) -> None:
        super().__init_subclass__(**options)
        if "name" not in vars(cls):
            cls.name = re.sub(r"(?<=[a-z0-9])(?=[A-Z])", "_", cls.__name__).lower()
        if isinstance(vars(cls).get("units"), str):
            raise TypeError(f"{cls.__name__} sets 'units'. Did you mean 'unit'?")

    def __setattr__(self, name: str, value: object) -> None:
        raise self.error(
            f"may not set self.{name}, since one part serves several problems. Declare a parameter as "
            f"'{name}: float = slotopt.param(...)', or work the value out in build()."
        )

    @classmethod
    def is_built_in(cls) -> bool:
        """Whether the part comes with slotopt."""
        return cls.__module__.startswith("slotopt.")

    @classmethod
    def can_be_named(cls) -> bool:
        """Whether a setting may name this built-in part."""
        return True

    @classmethod
    def defining_file(cls) -> Path | None:
        """The file that holds the class. None for one that was typed in, as in a notebook."""
        file = getattr(sys.modules.get(cls.__module__), "__file__", None)
        return Path(file) if file else None

    def overrides(self, method: str, base: type["Part"]) -> bool:
        """Whether the part has its own version of one of ``base``'s methods."""
        return inspect.getattr_static(self, method) is not inspect.getattr_static(base, method)

    def error(self, complaint: str) -> PartError:
        """The error for a wrong answer of this part. ``complaint`` follows its name."""
        return PartError(f"The {self.kind} {self.name} {complaint}")

    def guarded(self, function: Callable[..., Answer], *arguments: Any) -> Answer:
        """Call the part's code. A mistake in a user's part becomes a message with the file and the line."""
        try:
            return function(*arguments)
        except InputError:
            raise
        except Exception as error:
            if self.is_built_in():
                raise
            file = self.defining_file()
            what = where_and_what(error, str(file))[:LONGEST_MESSAGE]
            raise self.error(f"failed in {file or type(self).__name__}{what}") from error

    def __reduce_ex__(self, protocol: Any) -> Any:
        # A worker may share no disk with us, so a part from a user's file travels with that file's text.
        reference = reference_to(type(self))
        if reference is None:
            return super().__reduce_ex__(protocol)
        return _rebuilt, (*reference, dict(self))


def _rebuilt(find_class: Callable[..., Any], arguments: tuple[Any, ...], values: dict[str, Any]) -> Any:
    return find_class(*arguments)(**values)
