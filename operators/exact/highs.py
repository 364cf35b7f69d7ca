"""HiGHS in a child process. It heeds neither a clock nor a cancel inside a large LP, so it is killed."""

import os
import pickle
import queue
import subprocess
import sys
import threading
from collections.abc import Generator
from contextlib import suppress
from typing import Any

_OPTIONS = {
    "mip_rel_gap": 0.0,
    "mip_heuristic_effort": 0.0,  # it starts from a plan that is usually optimal
    "mip_heuristic_run_feasibility_jump": False,
    "mip_heuristic_run_rins": False,
    "mip_heuristic_run_rens": False,
    "mip_heuristic_run_root_reduced_cost": False,
    "mip_detect_symmetry": False,
    "presolve": "off",
    "mip_lp_solver": "ipm",  # several times faster than simplex on this degenerate LP
    "log_to_console": False,
    "mip_min_logging_interval": 0.2,
    "threads": 1,
}


def solve_in_child(
    model: tuple[Any, ...], start: Any, options: dict[str, Any]
) -> Generator[dict[str, Any], None, None]:
    """News of ``bound``, ``nodes`` and ``values``, and no news every 10 ms. Closing it ends the solver.

    ``model`` holds the arguments of HiGHS's ``passModel``.
    """
    news: queue.Queue[dict[str, Any] | None] = queue.Queue()
    pipe, command = subprocess.PIPE, [sys.executable, "-P", "-m", __name__]
    child = subprocess.Popen(command, stdin=pipe, stdout=pipe, start_new_session=True)

    def talk() -> None:
        assert child.stdin and child.stdout
        with suppress(EOFError, OSError, pickle.UnpicklingError), child.stdin, child.stdout:
            pickle.dump((model, start, _OPTIONS | options), child.stdin)
            child.stdin.flush()
            while True:
                news.put(pickle.load(child.stdout))
        child.wait()
        news.put(None)

    threading.Thread(target=talk, daemon=True).start()
    try:
        while True:
            try:
                if (latest := news.get(timeout=0.01)) is None:
                    break
            except queue.Empty:
                latest = {}
            yield latest
        if child.returncode:
            raise RuntimeError(f"HiGHS ended with exit code {child.returncode}.")
    finally:
        child.kill()


def _child() -> None:
    import highspy
    import numpy as np

    model, start, options = pickle.load(sys.stdin.buffer)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)

    def tell(**news: Any) -> None:
        pickle.dump(news, answers)
        answers.flush()

    def end_with_the_parent() -> None:
        os.read(0, 1)
        os._exit(0)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    solver = highspy.Highs()
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(*model)
    solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    solver.cbMipLogging += lambda e: tell(bound=e.data_out.mip_dual_bound, nodes=e.data_out.mip_node_count)
    solver.cbMipImprovingSolution += lambda e: tell(values=np.array(e.data_out.mip_solution))
    solver.run()
    info, solution = solver.getInfo(), solver.getSolution()
    if solution.value_valid:
        tell(values=np.array(solution.col_value))
    tell(bound=info.mip_dual_bound, nodes=info.mip_node_count)
    os._exit(0)


if __name__ == "__main__":
    _child()
