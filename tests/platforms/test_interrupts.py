"""Ctrl-C and child processes, under the rules of Windows."""

import _thread
import ast
import os
import pickle
import subprocess
import sys
import threading
import time
from types import SimpleNamespace

import pytest

import slotopt
from slotopt.experiments.cli.console import stop_on_interrupt
from slotopt.experiments.planner.project import Project
from slotopt.experiments.planner.searching import Job, SearchRequest
from slotopt.problems.common import children
from slotopt.problems.common.waiting import in_background
from tests.platforms.marks import sends_signals
from tests.platforms.sources import product_files

GIVE_UP = 30  # seconds, which pass only if Ctrl-C is ignored


def press_ctrl_c():
    """As on Windows, this wakes no wait of the main thread."""
    time.sleep(0.05)  # so that the main thread is waiting by then
    _thread.interrupt_main()


def two_threads(heard):
    class TwoThreads(slotopt.Strategy):
        def run(self, search):
            first = threading.Lock()

            def job(part, *_):
                if first.acquire(blocking=False):
                    press_ctrl_c()
                deadline = time.monotonic() + GIVE_UP
                while part.running and time.monotonic() < deadline:
                    time.sleep(0.01)
                heard.append(not part.running)

            search.parallel(job)

    return TwoThreads()


def test_ctrl_c_stops_a_threaded_search_and_keeps_its_plan():
    heard, problem = [], slotopt.load_problem()
    with stop_on_interrupt() as stop:
        result = slotopt.solve(problem, two_threads(heard), slotopt.Budget(600), threads=2, stop=stop)
    assert (heard, result.stopped_by) == ([True, True], "interrupt")


def test_a_keyboard_interrupt_ends_the_threads_before_it_is_raised():
    heard = []
    with pytest.raises(KeyboardInterrupt):
        slotopt.solve(slotopt.load_problem(), two_threads(heard), slotopt.Budget(600), threads=2)
    assert heard == [True, True]


def test_a_second_ctrl_c_ends_a_planner_that_waits_for_its_search(tmp_path):
    project, released = Project(slotopt.load_problem(), tmp_path), threading.Event()
    project.begin(None)
    job = Job(project.problem, project.today, 1, SearchRequest("tabu", slotopt.Budget(600)))

    def compiling():
        job.stop.wait(GIVE_UP)
        press_ctrl_c()
        released.wait(GIVE_UP)

    job.ended = in_background(compiling)
    project.jobs[project.first] = job
    with pytest.raises(KeyboardInterrupt):
        project.close()
    assert not job.ended.done()
    released.set()


def test_ctrl_c_ends_a_program_whose_output_is_awaited(monkeypatch):
    started, start = [], children.start_child

    def start_and_interrupt(*arguments):
        started.append(start(*arguments))
        in_background(press_ctrl_c)
        return started[0]

    assert children.output_of([sys.executable, "-c", "print(7)"]).strip() == b"7"
    with pytest.raises(subprocess.CalledProcessError):
        children.output_of([sys.executable, "-c", "raise SystemExit(3)"])
    monkeypatch.setattr(children, "start_child", start_and_interrupt)
    with pytest.raises(KeyboardInterrupt):
        children.output_of([sys.executable, "-c", f"import time; time.sleep({GIVE_UP})"])
    assert started[0].returncode not in (None, 0)


def test_on_windows_a_child_starts_in_a_group_that_gets_no_ctrl_c(monkeypatch):
    monkeypatch.setattr(children, "sys", SimpleNamespace(platform="win32"))
    monkeypatch.setattr(subprocess, "Popen", lambda _, **options: options)
    assert children.start_child(["any"])["creationflags"] == 0x00000200  # CREATE_NEW_PROCESS_GROUP


@sends_signals
def test_elsewhere_a_child_is_outside_the_terminals_group():
    group = children.output_of([sys.executable, "-c", "import os; print(os.getpgrp())"])
    assert int(group) != os.getpgrp()


@pytest.mark.parametrize("module", ["experiments.campaigns.worker", "operators.exact.highs"])
def test_a_child_whose_parent_goes_while_it_imports_prints_nothing(module, capfd):
    with children.start_child([sys.executable, "-P", "-m", f"slotopt.{module}"]) as child:
        child.stdin.write(pickle.dumps(list(range(100)))[:50])
    assert (child.returncode, capfd.readouterr().err) == (0, "")


def test_a_child_may_print_any_character_and_none_gets_among_its_answers(capfd):
    code = f"from {children.__name__} import Parent; p = Parent(); print('A \\u2192 B'); p.send(7)"
    with children.start_child([sys.executable, "-c", code], {"PYTHONIOENCODING": "cp1252"}) as child:
        assert child.stdout.read() == pickle.dumps(7)
    assert capfd.readouterr().err.strip() == "A \\u2192 B"


def test_only_one_module_starts_processes_and_no_thread_is_joined_without_a_timeout():
    starters = {"Popen", "run", "call", "check_call", "check_output"}
    offences = []
    for path in product_files():
        for node in ast.walk(ast.parse(path.read_bytes())):
            if isinstance(node, ast.Call) and isinstance(node.func, ast.Attribute):
                owner, name = ast.unparse(node.func.value), node.func.attr
                starts = owner == "subprocess" and name in starters and path.name != "children.py"
                waits = name in ("join", "communicate") and not (node.args or node.keywords)
                if starts or waits:
                    offences.append(f"{path}:{node.lineno}")
    assert offences == []
