import contextlib
import gc
import io
import json
import os
from dataclasses import dataclass
from pathlib import Path

import pytest
from hypothesis import HealthCheck, settings

from slotopt.experiments.cli.app import invoke
from tests.builders import as_route

settings.register_profile(
    "quick", max_examples=30, derandomize=True, deadline=None, suppress_health_check=list(HealthCheck)
)
settings.load_profile("quick")
os.environ["COLUMNS"] = "200"
os.environ["SLOTOPT_COMPILE_AHEAD"] = "0"  # the tests already fill the cores
gc.set_threshold(300_000, 20, 20)  # as the command does: the libraries make a million lasting objects


@pytest.fixture(scope="session")
def data():
    folder = os.environ.get("SLOTOPT_DATA")
    if not folder or not Path(folder).is_dir():
        pytest.skip("needs the public data sets: name their folder in SLOTOPT_DATA (docs/benchmarks.md)")
    return Path(folder)


@dataclass
class Ended:
    code: int
    out: str
    err: str

    @property
    def json(self):
        assert self.code == 0, self.err
        return json.loads(self.out)


@pytest.fixture
def cli(tmp_path, monkeypatch):
    """Runs a command line in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def run(*arguments):
        out, err = io.StringIO(), io.StringIO()
        with (
            contextlib.redirect_stdout(out),
            contextlib.redirect_stderr(err),
            pytest.raises(SystemExit) as ended,
        ):
            invoke([str(argument) for argument in arguments])
        return Ended(ended.value.code, out.getvalue(), err.getvalue())

    return run


@pytest.fixture(scope="session")
def example(tmp_path_factory):
    """The example's problem file, stating the objective ``route``."""
    from slotopt import write_example

    return as_route(write_example(tmp_path_factory.mktemp("example"), skus=120, orders=1_500))
