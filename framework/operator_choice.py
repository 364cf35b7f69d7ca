"""A strategy's parameter that takes operators: by a built-in name, by file, or as functions."""

import inspect
import re
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import partial
from os import PathLike
from pathlib import Path
from typing import Any, Self

from pydantic import GetCoreSchemaHandler
from pydantic_core import core_schema

from slotopt.problems.common.errors import InputError, unknown
from slotopt.problems.parts.parameters import OpenChoices
from slotopt.problems.parts.user_code import (
    LONGEST_MESSAGE,
    OBJECT,
    run_file,
    split_file_spec,
    where_and_what,
    with_file,
)

Function = Callable[..., Any]


@dataclass(frozen=True)
class Operator:
    """One operator, built in or a user's.

    Attributes:
        noun: What messages call it, such as "crossover".
        name: A built-in's name, ``FILE.py:function`` or ``python:function``.
        function: The operator itself.
        is_own: Whether it is a user's, and so must be checked.
    """

    noun: str
    name: str
    function: Function
    is_own: bool

    def guarded(self, *arguments: Any) -> Any:
        """Call the function. A mistake in a user's becomes an InputError with the file and the line."""
        try:
            return self.function(*arguments)
        except Exception as error:
            if not self.is_own:
                raise
            file, _ = _where_defined(self.function)
            what = where_and_what(error, file)[:LONGEST_MESSAGE]
            raise InputError(f"The {self.noun} {self.name} failed in {file}{what}") from error

    def error(self, complaint: str) -> InputError:
        """Return the error for a wrong answer. ``complaint`` follows the name, the file and the line."""
        file, line = _where_defined(self.function)
        place = f"{file}, line {line}" if line else file
        return InputError(f"The {self.noun} {self.name} ({place}) {complaint}")


class OperatorChoice(str):
    """The value of a parameter that takes operators. Its text is their names, joined by ``+``.

    Attributes:
        operators: The operators, loaded, in the order that they were given.
    """

    operators: tuple[Operator, ...]

    def __new__(cls, operators: Sequence[Operator]) -> Self:
        """Make the choice of these operators."""
        choice = super().__new__(cls, "+".join(operator.name for operator in operators))
        choice.operators = tuple(operators)
        return choice

    def __reduce__(self) -> tuple[Any, ...]:
        return OperatorChoice, (self.operators,)

    def __deepcopy__(self, memo: dict[int, Any]) -> Self:
        return self  # like any text, it never changes

    @property
    def own_functions(self) -> tuple[Function, ...]:
        """The user's functions among the operators."""
        return tuple(operator.function for operator in self.operators if operator.is_own)

    def with_files(self, moved: Callable[[Path], object]) -> str:
        """Return the same text, with the path of each file as ``moved`` returns it."""
        return "+".join(with_file(operator.name, moved) for operator in self.operators)


def with_files(text: str, moved: Callable[[Path], object]) -> str:
    """Return the text of operators, with the path of each file as ``moved`` returns it. No file is read."""
    if isinstance(text, OperatorChoice):
        return text.with_files(moved)
    return "+".join(with_file(name, moved) for name in _names_in(text))


@dataclass(frozen=True, eq=False)
class OperatorKind(OpenChoices):
    """What a parameter takes, as in ``Annotated[OperatorChoice, OperatorKind(...)]``.

    Attributes:
        noun: What messages call such an operator.
        built_in: The built-in functions by name.
        arguments: The names of the arguments that each is called with.
        several: Whether the parameter takes a list, or names joined by ``+``.
    """

    noun: str
    built_in: Mapping[str, Function]
    arguments: tuple[str, ...]
    several: bool = False

    def names(self) -> tuple[str, ...]:
        """Return the names of the built-in operators."""
        return tuple(self.built_in)

    def __get_pydantic_core_schema__(self, source: Any, handler: GetCoreSchemaHandler) -> Any:
        # JSON gets plain text. Python keeps the choice, so that changed parameters keep their functions.
        as_text = core_schema.plain_serializer_function_ser_schema(_serialised, info_arg=True)
        return core_schema.no_info_plain_validator_function(
            self._validated, json_schema_input_schema=core_schema.str_schema(), serialization=as_text
        )

    def _validated(self, stated: object) -> OperatorChoice:
        try:
            operators = self._operators(stated)
        except InputError as error:
            raise ValueError(str(error).removesuffix(".")) from None  # the caller ends the sentence
        if not operators:
            raise ValueError(f"give at least one {self.noun}")
        if len(operators) > 1 and not self.several:
            raise ValueError(f"give one {self.noun}, and not {len(operators)}")
        is_unchanged = isinstance(stated, OperatorChoice) and list(stated.operators) == operators
        return stated if isinstance(stated, OperatorChoice) and is_unchanged else OperatorChoice(operators)

    def _operators(self, stated: object) -> list[Operator]:
        if isinstance(stated, OperatorChoice):
            return [self._as_this_kind(operator) for operator in stated.operators]
        if isinstance(stated, list | tuple):
            return [operator for each in stated for operator in self._operators(each)]
        if isinstance(stated, str | PathLike):
            names = _names_in(str(stated)) if self.several else [str(stated)]
            return [self._named(name.strip()) for name in names]
        if callable(stated):
            return [self._of_function(stated, OBJECT + _name_of(stated))]
        raise InputError(f"give a function, FILE.py:function, or one of {', '.join(self.built_in)}")

    def _as_this_kind(self, operator: Operator) -> Operator:
        return operator if operator.noun == self.noun else self._of_function(operator.function, operator.name)

    def _named(self, name: str) -> Operator:
        if name in self.built_in:
            return Operator(self.noun, name, self.built_in[name], is_own=False)
        if name.startswith(OBJECT):
            raise InputError(
                f"this {self.noun} was given as a Python object, so it cannot be loaded again. Give the "
                f"function again, or name a file that has it, as FILE.py:function"
            )
        if in_file := split_file_spec(name):
            return self._of_function(self._function_in_file(*in_file), name)
        raise InputError(f"{unknown(self.noun, name, self.built_in)} Or name your own as FILE.py:function")

    def _function_in_file(self, path: Path, name: str) -> Function:
        module = run_file(path, self.noun)
        function: Function | None = vars(module).get(name)
        if callable(function):
            return function
        defined = [
            key
            for key, value in vars(module).items()
            if callable(value) and getattr(value, "__module__", None) == module.__name__
        ]
        if not defined:
            raise InputError(f"{path} defines no function. Write the {self.noun} as {self._usage}")
        if not name:
            raise InputError(f"name one of the file's functions, as in {path}:{defined[0]}")
        raise unknown(f"function in {path}:", name, defined)

    def _of_function(self, function: Function, name: str) -> Operator:
        """Return a built-in function under its own name, and any other under ``name``."""
        for built_in_name, built_in in self.built_in.items():
            if function is built_in:
                return Operator(self.noun, built_in_name, function, is_own=False)
        if not _takes(function, len(self.arguments)):
            raise InputError(f"{name} cannot be called as a {self.noun} is. Write it as {self._usage}")
        return Operator(self.noun, name, function, is_own=True)

    @property
    def _usage(self) -> str:
        return f"def name({', '.join(self.arguments)})"


def _serialised(choice: str, info: Any) -> str:
    return str(choice) if info.mode_is_json() else choice


def _names_in(text: str) -> list[str]:
    """Split text at each ``+`` that ends an operator's name. Any other is part of a path."""
    names: list[str] = []
    is_complete = True
    for piece in text.split("+"):
        is_in_path = not is_complete or (not piece and ".py" in text)
        if names and is_in_path:
            names[-1] += f"+{piece}"
        else:
            names.append(piece)
        name = names[-1].strip()
        is_complete = bool(re.fullmatch(r"\w*", name) or name.startswith(OBJECT) or split_file_spec(name))
    return names


def _unwrapped(function: Function) -> Any:
    """Return what holds the user's own code, beneath any decorators and partial calls."""
    function = inspect.unwrap(function)
    return _unwrapped(function.func) if isinstance(function, partial) else function


def _name_of(function: Function) -> str:
    inner = _unwrapped(function)
    return str(getattr(inner, "__name__", type(inner).__name__))


def _where_defined(function: Function) -> tuple[str, int | None]:
    """Return the file and the first line of a function, or of a callable object's method."""
    inner = _unwrapped(function)
    code = getattr(inner, "__code__", None) or getattr(type(inner).__call__, "__code__", None)
    return (code.co_filename, code.co_firstlineno) if code else (_name_of(function), None)


def _takes(function: Function, arguments: int) -> bool:
    """Whether a function can be called with so many arguments. One that will not say is trusted."""
    try:
        inspect.signature(function, follow_wrapped=False).bind(*[None] * arguments)
    except TypeError:
        return False
    except ValueError:
        pass
    return True
