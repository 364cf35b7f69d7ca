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

_POLL_SECONDS = 0.01
_STDIN, _STDOUT, _STDERR = 0, 1, 2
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
    """Solve a mixed-integer model in another process, and yield news of it. Closing this ends the solver.

    Args:
        model: The arguments of HiGHS's ``passModel``.
        start: The value of each variable in a known solution.
        options: HiGHS options, on top of this module's.

    Yields:
        A dict with the lower ``bound`` and the ``nodes`` so far, or with the ``values`` of a better
        solution. After 10 ms without news it is empty, so that the caller can look at its budget.

    Raises:
        RuntimeError: If the solver's process fails.
    """
    news: queue.Queue[dict[str, Any] | None] = queue.Queue()
    command = [sys.executable, "-P", "-m", __name__]
    # In a session of its own, the child does not get the terminal's Ctrl-C.
    child = subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE, start_new_session=True)

    def talk() -> None:
        """Send the model, and queue the child's answers. None follows the last."""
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
                latest = news.get(timeout=_POLL_SECONDS)
            except queue.Empty:
                latest = {}
            if latest is None:
                break
            yield latest
        if child.returncode:
            raise RuntimeError(f"HiGHS ended with exit code {child.returncode}.")
    finally:
        child.kill()


def _child() -> None:
    """Read a model from standard input, solve it, and write pickled news to standard output."""
    import highspy
    import numpy as np

    model, start, options = pickle.load(sys.stdin.buffer)
    # Whatever HiGHS prints must not get among the answers.
    answers = os.fdopen(os.dup(_STDOUT), "wb")
    os.dup2(_STDERR, _STDOUT)

    def tell(**news: Any) -> None:
        pickle.dump(news, answers)
        answers.flush()

    def tell_bound(event: Any) -> None:
        tell(bound=event.data_out.mip_dual_bound, nodes=event.data_out.mip_node_count)

    def tell_solution(event: Any) -> None:
        tell(values=np.array(event.data_out.mip_solution))

    def end_with_the_parent() -> None:
        os.read(_STDIN, 1)  # returns when the parent's end of the pipe closes
        os._exit(0)

    threading.Thread(target=end_with_the_parent, daemon=True).start()
    solver = highspy.Highs()
    for name, value in options.items():
        solver.setOptionValue(name, value)
    solver.passModel(*model)
    solver.setSolution(len(start), np.arange(len(start), dtype=np.int32), start)
    solver.cbMipLogging += tell_bound
    solver.cbMipImprovingSolution += tell_solution
    solver.run()
    info = solver.getInfo()
    solution = solver.getSolution()
    if solution.value_valid:
        tell(values=np.array(solution.col_value))
    tell(bound=info.mip_dual_bound, nodes=info.mip_node_count)
    os._exit(0)


if __name__ == "__main__":
    _child()
