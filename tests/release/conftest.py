import zipfile

import pytest

from tests.builders import ROOT

RELEASES = sorted(path.parent for path in ROOT.glob("tests/stored/*/files.zip"))


@pytest.fixture(scope="session", params=RELEASES, ids=lambda path: path.name)
def release(request):
    """The folder with what one release stored."""
    return request.param


@pytest.fixture
def stored(release, tmp_path):
    """A user's folder, as that release left it."""
    with zipfile.ZipFile(release / "files.zip") as archive:
        archive.extractall(tmp_path)
    return tmp_path
