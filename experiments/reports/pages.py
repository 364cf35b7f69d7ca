"""Self-contained HTML pages, all in one look."""

from functools import cache
from importlib.metadata import version
from pathlib import Path

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from slotopt.problems.io.tables.writing import write_atomically

STATIC = Path(__file__).parent / "static"


@cache
def _environment() -> Environment:
    loader = FileSystemLoader(Path(__file__).parent / "templates")
    environment = Environment(loader=loader, autoescape=True, undefined=StrictUndefined, trim_blocks=True)
    environment.globals["static"] = lambda name: Markup((STATIC / name).read_text("utf-8"))
    environment.policies["json.dumps_kwargs"] = {"separators": (",", ":")}
    return environment


def write_page(path: Path, template: str, **values: object) -> None:
    """Fill the named file of ``templates/`` with the values, and write it to ``path``."""
    page = _environment().get_template(template).render(version=version("slotopt"), **values)
    write_atomically(path, page)
