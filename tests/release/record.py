"""Store what a release writes and offers. Run it from a clone, with that release installed:

python -m tests.release.record tests/stored/NAME
"""

import contextlib
import json
import shutil
import sys
import tempfile
import zipfile
from pathlib import Path

# The clone's own slotopt/ must not hide the installed release.
sys.path.append(sys.path.pop(0))

from tests.release.surface import command, planner, surface

SITE, QAP = "site/problem.toml", "generated:grid:9:0"
STRATEGIES = ("tabu", "anneal", "ga", "auto", "mine.py:Threshold")
ITERATIONS = ["--iterations", 20]
COMPARISONS = {
    "comparison": [
        *("compare", SITE, QAP, *ITERATIONS),
        *(word for name in (*STRATEGIES, "tabu:tenure=2") for word in ("--strategy", name)),
    ],
    "comparison-levels": [
        *("compare", SITE, *ITERATIONS, "--level-seconds", "9,0,9"),
        *("--strategy", "abc", "--strategy", "random"),
    ],
}
CAMPAIGNS = {
    "campaign-tabu": ["tune", QAP, *ITERATIONS, "--strategy", "tabu"],
    "campaign-anneal": ["tune", SITE, *ITERATIONS, "--strategy", "anneal", "--param", "half_life=0.5"],
    "campaign-ga": ["tune", QAP, *ITERATIONS, "--strategy", "ga", "--param", "mutation=insert"],
    "campaign-auto": ["tune", SITE, *ITERATIONS, "--config", "auto.toml"],
    "campaign-mine": ["tune", QAP, *ITERATIONS, "--strategy", "mine.py:Threshold"],
}
SEEDS, TRIALS = 2, 3


def _store_files(threshold):
    command("example", "site", "--skus", 30, "--orders", 600)
    command("run", SITE, "--iterations", 3_000, "--max-moves", 8, "--out", "plan")
    command("tradeoff", SITE, "--iterations", 3_000, "--out", "plan")
    command("simulate", "plan", "--order-count", 50, "--out", "plan")
    shutil.copy(threshold, "mine.py")
    Path("auto.toml").write_text("strategy = 'auto'\n[space]\nvalidation = { low = 0.1, high = 0.3 }\n")
    for folder, line in COMPARISONS.items():
        command(*line, "--seeds", SEEDS, "--out", folder)
    for folder, line in CAMPAIGNS.items():
        command(*line, "--seeds", 1, "--trials", TRIALS, "--workers", 1, "--out", folder)
    with planner(SITE, "--out", "planner", folder=".") as ask:
        project = ask("/api/project")
        place = {"project": project["id"], "scenario": project["first"]}
        edits = [("move", [0, 9]), ("pin", [9]), ("block", [3]), ("move", [1, 20]), ("undo", [])]
        for revision, (action, slots) in enumerate(edits, 1):
            ask("/api/edit", place | {"revision": revision, "action": action, "slots": slots})
        copy = ask("/api/copy", place | {"name": "Second thoughts"})
        for key in (project["first"], copy["key"]):
            ask(f"/download/plan.xlsx?project={project['id']}&scenario={key}")


def record(target):
    """Write surface.json, and files.zip with a result, a scenario, comparisons and campaigns."""
    target, threshold = target.resolve(), Path("docs/examples/threshold.py").resolve()
    target.mkdir()
    with tempfile.TemporaryDirectory() as scratch:
        (target / "surface.json").write_text(json.dumps(surface(Path(scratch)), indent=0) + "\n")
    with tempfile.TemporaryDirectory() as scratch, contextlib.chdir(scratch):
        _store_files(threshold)
        # An archive keeps every byte, and so every hash, whatever git does to line ends.
        with zipfile.ZipFile(target / "files.zip", "w", zipfile.ZIP_DEFLATED) as archive:
            for path in sorted(Path().rglob("[!.]*.*")):
                archive.write(path)


if __name__ == "__main__":
    record(Path(sys.argv[1]))
