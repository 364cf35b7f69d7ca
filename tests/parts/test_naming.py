"""How parts are named and found, and what a mistake in one says."""

import importlib
from pathlib import Path

import pytest

import slotopt
from slotopt import InputError
from slotopt.problems.parts.choice import Choice
from slotopt.problems.parts.finding import built_in
from tests.builders import as_flags, lines, warehouse
from tests.parts import own

SITE = {"orders": lines("AB", "A"), "layout": {"aisles": 2, "bays": 2}}
HEAD = "import numpy as np\nimport slotopt\n"
FIXED = (
    "class Fixed(slotopt.Term):\n    value: float = 7\n    def cost(self, problem, plan): return self.value\n"
)


def parts_of(problem):
    return problem.objective.parts(problem.start())


def test_by_entry_point(tmp_path, monkeypatch):
    (tmp_path / "plug_terms.py").write_text(HEAD + FIXED)
    (tmp_path / "plug-1.dist-info").mkdir()
    (tmp_path / "plug-1.dist-info/METADATA").write_text("Name: plug\nVersion: 1\n")
    (tmp_path / "plug-1.dist-info/entry_points.txt").write_text(
        "[slotopt.terms]\nplugged = plug_terms:Fixed\n"
    )
    monkeypatch.syspath_prepend(tmp_path)
    assert parts_of(warehouse(**SITE, term="plugged:value=2"))["fixed"] == 2
    with pytest.raises(InputError, match="Did you mean 'plugged'"):
        warehouse(**SITE, term="pluged")


@pytest.mark.parametrize(
    "stated", ['"mine.py:Fixed:value=2"', '["mine.py:value=2"]', '[{ part = "mine.py:Fixed", value = 2 }]']
)
def test_in_a_problem_file_beside_its_code(tmp_path, stated):
    (tmp_path / "mine.py").write_text(HEAD + FIXED)
    as_flags(tmp_path, **SITE)
    (tmp_path / "problem.toml").write_text(
        f'orders = "orders.csv"\nlayout = "layout.toml"\nterm = {stated}\n'
    )
    assert parts_of(slotopt.load_problem(tmp_path))["fixed"] == 2
    assert list(parts_of(slotopt.load_problem(tmp_path, term=own.FarIsGood))) == ["walking", "far_is_good"]
    assert list(parts_of(slotopt.load_problem(tmp_path, term=[]))) == ["walking"]


def test_a_new_built_in_term_or_rule_is_one_file(tmp_path, monkeypatch):
    always = "    @classmethod\n    def implied_by(cls, problem): return cls()\n"
    never = "class Never(slotopt.Constraint):\n    def breaches(self, problem, contents): yield 'no'\n"
    for room, code in (("objectives.terms", FIXED + always), ("rules.constraints", never)):
        package = importlib.import_module(f"slotopt.problems.{room}")
        (tmp_path / room).mkdir()
        (tmp_path / room / "added.py").write_text(HEAD + code)
        monkeypatch.setattr(package, "__path__", [*package.__path__, str(tmp_path / room)])
    built_in.cache_clear()
    try:
        assert parts_of(warehouse(**SITE))["fixed"] == 7
        with pytest.raises(InputError, match="keeps the rule never"):
            warehouse(**SITE, constraint="never")
    finally:
        built_in.cache_clear()


def term(body, method="build(self, problem)"):
    return "--term", f"class Mine(slotopt.Term):\n    def {method}:\n        return {body}\n"


def constraint(body, method):
    start = "class Mine(slotopt.Constraint):\n    def breaches(self, problem, contents): return []\n"
    return "--constraint", f"{start}    def {method}:\n        return {body}\n"


def routing(body, method):
    return (
        "--routing",
        f"class Mine(slotopt.Routing):\n    def {method}(self, floor, slots):\n        return {body}\n",
    )


@pytest.mark.parametrize(
    ("part", "message"),
    [
        (("--term", "1 / 0\n"), "mine.py, line 3: ZeroDivisionError"),
        (("--constraint", FIXED), "no class here subclasses slotopt.Constraint"),
        (("--term", "class Mine(slotopt.Term): pass\n"), "neither a cost nor a build"),
        (("--term", FIXED + "    unit = 'hours'\n"), "has the unit 'hours'"),
        (("--term", FIXED + "    name = 'walking'\n"), "Two cost terms are named 'walking'"),
        (term("plan[99]", "cost(self, problem, plan)"), "mine.py, line 5: IndexError"),
        (term("np.nan", "cost(self, problem, plan)"), "gave a cost of nan"),
        (term("None", "cost(self, problem, plan)"), "must return one number, and not None"),
        (term("setattr(self, 'x', 1)", "cost(self, problem, plan)"), "may not set self.x"),
        (("--term", FIXED + "    units = 'seconds'\n"), "Did you mean 'unit'"),
        (("--term", FIXED + "class Other(Fixed): pass\n"), "has several: Fixed, Other"),
        (term("slotopt.Function(lambda plan: plan[0], lambda plan, u, v: 9)"), "gave a delta of 9"),
        (
            term("slotopt.Compiled({}, lambda data, plan: 0, lambda data, plan, u, v: plan[99])"),
            "mine failed in",
        ),
        (
            (
                "--batching",
                "class Mine(slotopt.Batching):\n    def tour_of_order(self, p, o): return [[0, 1], []]\n",
            ),
            "one label",
        ),
        (
            term("1 / int(plan[0] == 0)", "cost(self, problem, plan)"),
            "line 5: ZeroDivisionError",
        ),  # in mid-search
        (term("3"), "must return from build()"),
        (term("slotopt.Linear(problem.ratio, problem.floor.x)"), "problem.units.spread"),
        (term("slotopt.Table(np.ones((8, 2)))"), "slot_class must name a column"),
        (term("slotopt.Quadratic(problem, np.ones((8, 8)))"), "flows must be 2 by 2"),
        (
            term("slotopt.Compiled({'a': 1}, lambda data, plan: data.b, lambda data, plan, u, v: 0)"),
            "attribute 'b'",
        ),
        (constraint("np.ones((2, 8))", "eligible(self, problem)"), "Wrap its table"),
        (constraint("slotopt.Eligible(np.ones((8, 8)))", "eligible(self, problem)"), "each of 2 items"),
        (constraint("slotopt.Eligible(np.zeros((2, 8)))", "eligible(self, problem)"), "the rules are mine"),
        (constraint("None", "may_swap(self, problem, plan, u, v)"), "True or False"),
        (constraint("[slotopt.Breach('x', 99)]", "breaches(self, problem, contents)"), "slot numbers"),
        (constraint("[3]", "breaches(self, problem, contents)"), "must yield Breach"),
        (routing("slots[:1]", "order"), "each once"),
        (routing("[(0, 0)]", "path"), "never passes the slot"),
        (
            ("--batching", "class Mine(slotopt.Batching):\n    def tour_of_order(self, p, o): return [1]\n"),
            "each of 2",
        ),
    ],
)
def test_a_mistake_in_a_part_gets_one_message(cli, tmp_path, part, message):
    flag, code = part
    Path("mine.py").write_text(HEAD + code)
    ended = cli("run", *as_flags(tmp_path, **SITE), flag, "mine.py", "--iterations", 500, "--threads", 2)
    assert ended.code == 2
    assert message in " ".join(ended.err.split())
    assert "Traceback" not in ended.err


@pytest.mark.parametrize(
    ("stated", "message"),
    [
        ({"routing": "sshape"}, "Did you mean 's-shape'"),
        ({"term": own.Parted()}, "slotopt.Term"),
        ({"term": f"{own.CONGESTION}:picker=3"}, "Did you mean 'pickers'"),
        ({"term": f"{own.CONGESTION}:pickers=0"}, "pickers = '0'"),
        ({"term": f"{own.CONGESTION}x"}, "Did you mean 'Congestion'"),
        ({"term": "from_depot"}, "Unknown term 'from_depot'"),
        ({"term": own.HEAVY_LOW}, "HeavyLow must subclass slotopt.Term"),
        ({"batching": "stated"}, "needs a 'batch' column"),
    ],
)
def test_a_wrong_name_or_parameter(stated, message):
    with pytest.raises(InputError, match=message):
        warehouse(**SITE, **stated)


def test_constants_paths_and_changed_defaults(tmp_path):
    code = FIXED + "class Scaled(Fixed):\n    RATE = 2\n    value = 3\n    file: str = ''\n"
    code += "    def cost(self, problem, plan): return self.RATE * self.value + len(self.file)\n"
    (tmp_path / "mine.py").write_text(HEAD + code)
    assert parts_of(warehouse(**SITE, term=f"{tmp_path}/mine.py:Scaled:file=a/b"))["scaled"] == 9


def test_an_edit_to_a_typed_in_class_changes_its_identity():
    def identity(rate=1, unit="seconds", base=1):
        code = f"RATE = {rate}\nclass Base(slotopt.Term):\n    def more(self): return {base}\n"
        code += f"class Mine(Base):\n    unit = {unit!r}\n"
        code += "    def cost(self, problem, plan): return sum(RATE for _ in plan) + self.more()\n"
        cell = {"__name__": "__main__"}
        exec(HEAD + code, cell)
        return Choice.of("term", cell["Mine"]).identity["sha256"]

    assert identity() == identity()
    assert len({identity(), identity(rate=50), identity(unit="penalty"), identity(base=2)}) == 4


def test_a_parameter_that_no_file_can_hold_is_not_stored_as_another():
    assert Choice.of("term", own.BusiestAisle(weight=2)).file
    assert not Choice.of("term", Capped(cap=None)).file


class Capped(own.BusiestAisle):
    cap: float | None = 3.0
