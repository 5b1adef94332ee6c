"""The tests run against the installed wheel. `.ci/python` builds it, and the command beside it."""

import os
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[3]


@pytest.fixture
def samples():
    return ROOT / "samples"


@pytest.fixture
def lighthouse(samples):
    return samples / "lighthouse/Scenes/lighthouse.lws"


@pytest.fixture
def letter(samples):
    return samples / "generations/letter-lwo2.lwo"


@pytest.fixture
def command():
    """Runs the command that Cargo built, and returns what it printed."""
    program = os.environ.get("RIGHTWAVE_COMMAND", ROOT / "target/debug/rightwave")

    def run(*arguments):
        finished = subprocess.run([program, *arguments], capture_output=True, text=True)
        assert finished.returncode == 0, finished.stderr
        return finished.stdout

    return run
