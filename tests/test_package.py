import re
import shutil
import subprocess
import sys
import zipfile

import slotopt
from slotopt.problems.model.settings import ProblemSettings
from tests.builders import ROOT

FOLDERS = ("configs", "experiments", "framework", "operators", "problems")


def test_the_wheel_holds_every_file_and_runs_elsewhere_without_symlinks(tmp_path):
    source, ignored = tmp_path / "source", shutil.ignore_patterns("__pycache__", *FOLDERS)
    for folder in (*FOLDERS, "slotopt"):
        shutil.copytree(ROOT / folder, source / folder, ignore=ignored)
    for name in ("pyproject.toml", "README.md", "LICENSE"):
        shutil.copy(ROOT / name, source)
    files = {path.relative_to(source).as_posix() for path in source.glob("*/**/*") if path.is_file()}
    subprocess.run([sys.executable, "-m", "build", "--no-isolation", source], check=True, capture_output=True)
    with zipfile.ZipFile(next(source.glob("dist/*.whl"))) as wheel:
        packed = {name for name in wheel.namelist() if ".dist-info" not in name}
        wheel.extractall(tmp_path / "site")
    assert packed == {f"slotopt/{name.removeprefix('slotopt/')}" for name in files}
    code = "import slotopt, slotopt.problems.io.sources as s; print(s.CASES, slotopt.load_problem())"
    printed = subprocess.check_output([sys.executable, "-c", code], cwd=tmp_path / "site", text=True)
    assert printed.startswith(str(tmp_path))
    assert "17 items, 52 slots" in printed


def test_the_reference_lists_the_public_api_and_every_setting():
    api, settings = ((ROOT / f"docs/{name}.md").read_text("utf-8") for name in ("api", "commands"))
    for name in slotopt.__all__:
        assert getattr(slotopt, name)
        assert re.search(rf"`{name}\b", api), name
    for name in ProblemSettings.model_fields:
        assert f"--{name.replace('_', '-')}" in settings


def test_the_api_page_runs(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    (code,) = re.findall(r"```python\n(.*?)```", (ROOT / "docs/api.md").read_text("utf-8"), re.DOTALL)
    exec(code, {})
    assert (tmp_path / "plan/moves.csv").exists()
