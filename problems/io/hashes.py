"""Which files a problem was read from, by their hashes, and whether they have changed since a run."""

import hashlib
from collections.abc import Collection, Mapping
from pathlib import Path
from typing import Any

from slotopt.problems.io.tables.writing import stored_in
from slotopt.problems.model.read_log import ReadLog
from slotopt.problems.model.settings import FILE_SETTINGS, ProblemSettings


def file_hash(path: Path) -> str | None:
    """The SHA-256 of a file. None for one that cannot be read, or, like a pipe, read twice."""
    try:
        if not path.is_file():
            return None
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return None


def input_paths(settings: ProblemSettings, qap_file: Path | None) -> dict[str, Path]:
    """The files that state a problem, by their setting."""
    paths = {name: getattr(settings, name) for name in FILE_SETTINGS} | {"qaplib": qap_file}
    return {name: path for name, path in paths.items() if path}


def input_hashes(paths: Mapping[str, Path]) -> dict[str, str]:
    """The hash of each file that has one."""
    by_path = {path: file_hash(path) for path in set(paths.values())}
    return {name: sha256 for name, path in paths.items() if (sha256 := by_path[path])}


def _changed_files(result: Mapping[str, Any], paths: Mapping[str, Path], read_log: ReadLog) -> list[str]:
    if "inputs" in result:
        then = result["inputs"]["sha256"]
        return [path.name for name, path in paths.items() if then.get(name) != read_log.sha256.get(name)]
    # Release 0.1.0 stored no hashes, but it did count rows.
    rows = {file["file"]: file["rows"] for file in result.get("intake", {}).get("files", [])}
    named = {path.name for path in paths.values()}
    return [f.file for f in read_log.files if f.file in named and rows.get(f.file, f.rows) != f.rows]


def changes_since_run(
    folder: Path, paths: Mapping[str, Path], read_log: ReadLog, overridden: Collection[str] = ()
) -> str | None:
    """A warning if a result folder's inputs, as ``read_log`` has them, or its plan are not its run's."""
    result = stored_in(folder, "result.json")
    if result is None:
        return None
    own = {name: path for name, path in paths.items() if name not in overridden}
    changed = _changed_files(result, own, read_log)
    if result.get("plan_sha256") not in (None, file_hash(folder / "assignment.csv")):
        changed.append("assignment.csv")
    if not changed:
        return None
    names = list(dict.fromkeys(changed))
    return (
        f"{' and '.join(names)} {'have' if names[1:] else 'has'} changed since the run in {folder}, "
        "so its figures and its move list may no longer hold. Run the plan again."
    )
