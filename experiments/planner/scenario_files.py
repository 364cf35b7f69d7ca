"""The ordinary result files in a scenario's folder, which follow its planner.json."""

import logging
import tempfile
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from pathlib import Path

from slotopt.experiments.folders.outputs import RUN_FILES
from slotopt.experiments.folders.runs import write_plan, write_results
from slotopt.experiments.planner.scenario import Scenario
from slotopt.experiments.planning.running import Outcome
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.locked import LockedError
from slotopt.problems.io.tables.updating import refuse_locked


class ScenarioFiles:
    """Writes the files of one scenario, which takes longer than an edit may.

    Attributes:
        notice: Why the files are behind, while they are.
        writing: Held while the folder is written to, or read.
    """

    def __init__(self, outcome_of: Callable[[Scenario], Outcome]) -> None:
        self._outcome_of = outcome_of
        self._written = self._reported = -1  # revisions
        self.notice = ""
        self.writing = threading.RLock()

    def _write(self, scenario: Scenario, with_report: bool) -> None:
        if self._written == scenario.revision and (self._reported == scenario.revision or not with_report):
            return
        refuse_locked(scenario.folder, RUN_FILES)  # before the work, since this is tried again and again
        write = write_results if with_report else write_plan
        write(self._outcome_of(scenario), scenario.folder)
        self._written = scenario.revision
        self._reported = scenario.revision if with_report else -1

    def catch_up(self, scenario: Scenario) -> None:
        """Bring the files up to date. If they cannot be written now, say why in ``notice``."""
        with self.writing:
            if not scenario.folder.exists():  # it was deleted meanwhile
                return
            try:
                self._write(scenario, with_report=False)
            except InputError as error:
                when = "once it is closed" if isinstance(error, LockedError) else "once they can be written"
                notice = f"{error} Your edits are saved, and the files follow {when}."
                if notice != self.notice:
                    logging.getLogger(__name__).warning("%s", notice)
                self.notice = notice
            else:
                self.notice = ""

    @contextmanager
    def folder_of(self, scenario: Scenario, with_report: bool = False) -> Iterator[Path]:
        """Yield a result folder of just this revision. It stays as it is within the block."""
        with (
            self.writing,
            tempfile.TemporaryDirectory(prefix="slotopt-", ignore_cleanup_errors=True) as scratch,
        ):
            folder = scenario.folder
            try:
                self._write(scenario, with_report)
            except InputError:
                # The scenario's own folder must wait, as for a file that is open, but a download need not.
                folder = Path(scratch)
                write = write_results if with_report else write_plan
                write(self._outcome_of(scenario), folder)
            yield folder
