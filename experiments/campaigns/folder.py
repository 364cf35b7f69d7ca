"""An experiment's folder belongs to one experiment, and to one command at a time."""

import json
import platform
import tempfile
import uuid
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from importlib.metadata import version
from os import PathLike
from pathlib import Path

from filelock import FileLock, Timeout

from slotopt.experiments.campaigns.records import Experiment, Manifest, Provenance
from slotopt.experiments.campaigns.resuming import beginnings, identities_in, revisions
from slotopt.experiments.campaigns.tasks import Entrant
from slotopt.experiments.planning.records import read_record
from slotopt.problems.common.errors import InputError
from slotopt.problems.io.tables.writing import prepare_folder, write_json

MANIFEST = "experiment.json"
_FOREIGN = ("result.json", "runs.csv", "trials.csv", "report.html", "best.toml", "study.db")


def versions() -> dict[str, str]:
    """Return the versions of Python and of the packages that results depend on."""
    packages = ("slotopt", "numpy", "numba", "scipy", "pymoo", "optuna")
    return {"python": platform.python_version()} | {name: version(name) for name in packages}


def stored_manifest(folder: str | PathLike[str] | None) -> Manifest | None:
    """What a folder says of its experiment, if it holds one."""
    if folder is None or not Path(folder, MANIFEST).exists():
        return None
    manifest = read_record(Path(folder, MANIFEST), Manifest)
    if not isinstance(manifest.get("experiment"), dict):
        raise InputError(f"{Path(folder, MANIFEST)} is damaged. Give --out a new folder.")
    return manifest


def _edited_files(stored: Experiment, wanted: Experiment) -> list[str]:
    """Users' strategies whose code is not the stored experiment's."""
    then = identities_in(stored)
    now = identities_in(wanted)
    hashes = {identity["strategy"]: identity["sha256"] for identity in then}
    return [
        each["strategy"] for each in now if hashes.get(each["strategy"], each["sha256"]) != each["sha256"]
    ]


def _stored(folder: Path, identity: Experiment) -> Manifest | None:
    manifest = stored_manifest(folder)
    if manifest is None:
        for name in _FOREIGN:
            if (folder / name).exists():
                raise InputError(f"{folder} already holds other results ({name}). Give --out a new folder.")
        return None
    stored = manifest["experiment"]
    wanted = json.loads(json.dumps(identity))  # as it would be stored, with lists for tuples
    if edited := _edited_files(stored, wanted):
        raise InputError(
            f"{folder} holds a different experiment: the code of {edited[0]} has changed since, so its "
            "stored runs do not stand for it. Restore the file, or give --out a new folder."
        )
    if differing := [name for name in wanted if stored.get(name) != wanted[name]]:
        raise InputError(
            f"{folder} holds a different experiment: it differs in {', '.join(differing)}. "
            "Repeat the first command to go on with it, or give --out a new folder."
        )
    return manifest


@contextmanager
def claim(
    folder: Path | None, identity: Experiment, entrants: Sequence[Entrant]
) -> Iterator[tuple[Path, Manifest]]:
    """Lock a folder for an experiment, and yield it with its manifest.

    None gives a temporary folder. Raises InputError if the folder is in use or holds other results. A dead
    process's lock lapses.
    """
    if folder is None:
        with (
            tempfile.TemporaryDirectory(prefix="slotopt-") as scratch,
            claim(Path(scratch), identity, entrants) as claimed,
        ):
            yield claimed
        return
    if _stored(folder, identity) is None:
        prepare_folder(folder)
    lock = FileLock(folder / ".lock", timeout=0)
    try:
        lock.acquire()
    except Timeout:
        raise InputError(
            f"{folder} is in use by an experiment that is still running. Wait, or stop it."
        ) from None
    try:
        manifest = _stored(folder, identity)
        if manifest is None:
            manifest = {"id": uuid.uuid4().hex[:8], "versions": versions(), "experiment": identity}
            manifest["begun"] = beginnings(entrants)
            write_json(folder / MANIFEST, manifest)
        elif revised := revisions(entrants, manifest):
            manifest["revised"] = revised
            write_json(folder / MANIFEST, manifest)
        yield folder, manifest
    finally:
        lock.release()


def provenance(manifest: Provenance) -> list[str]:
    """Return sentences for the report on an experiment's budget, versions and input files."""
    experiment = manifest["experiment"]
    budget = ", ".join(f"{k} = {v:g}" for k, v in experiment["budget"].items() if v is not None)
    return [
        f"Each run has one thread and the same budget: {budget or 'the time that suits its problem'}.",
        "Compiling is not counted.",
        "Versions: " + ", ".join(f"{name} {number}" for name, number in manifest["versions"].items()) + ".",
        *(
            f"{problem['name']}, {role}: SHA-256 {sha}"
            for problem in experiment["problems"]
            for role, sha in problem["sha256"].items()
        ),
    ]
