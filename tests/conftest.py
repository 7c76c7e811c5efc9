import gc
from types import SimpleNamespace

import pytest
from hypothesis import settings

from adversary.cli.main import run

settings.register_profile("seeded", derandomize=True, deadline=None, max_examples=60, database=None)
settings.load_profile("seeded")


def pytest_collection_finish():
    """Spares each garbage collection a walk through all the collected tests."""
    gc.freeze()
    gc.set_threshold(200_000)


@pytest.fixture
def cli(tmp_path, monkeypatch, capsys):
    """Runs a command in this process, in an empty folder."""
    monkeypatch.chdir(tmp_path)

    def invoke(*words):
        status = run([str(word) for word in words])
        out, err = capsys.readouterr()
        assert "adversary/" not in err and "searches/" not in err, "a traceback of ours"
        return SimpleNamespace(status=status, out=out, err=err)

    return invoke


@pytest.fixture
def too_large_for_plain(monkeypatch):
    """Puts every size but 1×1 beyond the prover for plain functions, as a large one is."""
    monkeypatch.setattr("searches.proofs.plain.scope.MOST_AGENTS", 1)
