"""Self-contained HTML pages, all in one look."""

import re
from functools import cache
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from slotopt.problems.io.tables.writing import write_atomically

STATIC = Path(__file__).parent / "static"
_IMPORT = re.compile(r'^import \{[^}]*\} from "\./(.+)";\n', re.MULTILINE)


def _with_imports(name: str, seen: set[str]) -> str:
    """A script of ``static/`` after all that it imports, since a page that is one file can fetch nothing."""
    if name in seen:
        return ""
    seen.add(name)
    script = (STATIC / name).read_text("utf-8")
    imported = [_with_imports(module, seen) for module in _IMPORT.findall(script)]
    return "".join([*imported, _IMPORT.sub("", script)])


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.globals["static"] = lambda name: Markup((STATIC / name).read_text("utf-8"))
    environment.globals["script"] = lambda name: Markup(_with_imports(name, set()))
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def write_page(path: Path, template: str, **values: object) -> None:
    """Fill the named file of ``templates/`` with the values, and write it to ``path``."""
    page = _environment().get_template(template).render(version=version("slotopt"), **values)
    write_atomically(path, page)
