import pytest

from rateyield.execution.threads import Threads
from studies.support import STUDY


@pytest.fixture(autouse=True)
def _in_own_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)


@pytest.fixture
def study(tmp_path):
    (path := tmp_path / "study.toml").write_text(STUDY)
    return path


@pytest.fixture
def simulated(monkeypatch):
    """Each task that goes to a thread, with the stored piece that it carries on from."""
    seen, submit = [], Threads.submit

    def recorded(self, bundle, reply):
        seen.extend(bundle)
        submit(self, bundle, reply)

    monkeypatch.setattr(Threads, "submit", recorded)
    return seen
