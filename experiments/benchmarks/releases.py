"""This release and another side by side, each run in a process of its own."""

import json
import subprocess
import sys
import time
from collections.abc import Mapping
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal, NamedTuple

from slotopt.problems.common.children import output_of
from slotopt.problems.common.errors import InputError

THIS, PEER = "this", "peer"
_PROBE = Path(__file__).with_name("probe.py")


class Measured(NamedTuple):
    """What probe.py found."""

    wall: dict[str, float]  # seconds by step, without compiling
    search_seconds: float
    iterations: int
    cost: float
    is_proven: bool
    assignment: dict[str, str]
    peak_mb: int | None


@dataclass(frozen=True)
class Release:
    """A Python in which some release of slotopt is installed."""

    name: str
    python: str | Path

    def measure(
        self,
        settings: Mapping[str, Any],
        seconds: float,
        seed: int = 0,
        strategy: str = "auto",
        threads: int = 2,
        steps: Literal["solve", "run", "write"] = "solve",
    ) -> Measured:
        """Load a problem, and call ``solve``, or ``run``, or that and ``write_results``."""
        job = {"settings": settings, "seconds": seconds, "seed": seed, "strategy": strategy}
        job |= {"threads": threads, "steps": steps}
        return Measured(**json.loads(self._output(_PROBE, json.dumps(job, default=str))))

    def command_seconds(self, arguments: list[str | Path], cache: Path) -> float:
        """The wall time of a command, with its compiled kernels in the folder ``cache``."""
        began = time.perf_counter()
        self._output("-m", "slotopt", *arguments, environment={"SLOTOPT_CACHE": str(cache)})
        return time.perf_counter() - began

    def _output(self, *arguments: str | Path, environment: Mapping[str, str] | None = None) -> bytes:
        try:
            return output_of([self.python, "-P", *arguments], environment)
        except (OSError, subprocess.CalledProcessError) as error:
            if self.name != PEER:
                raise
            reason = error.strerror if isinstance(error, OSError) else "it failed, as shown above"
            raise InputError(
                f"--peer {self.python}: {reason}. Name the Python of an environment that has slotopt."
            ) from None


def releases(peer: Path | None) -> list[Release]:
    """This release, and then any peer."""
    this = Release(THIS, sys.executable)
    return [this] if peer is None else [this, Release(PEER, peer)]
