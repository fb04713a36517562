import subprocess
import sysconfig
from pathlib import Path

import pytest


@pytest.fixture
def drop():
    """A drop that rises through a box that is not square, in steps short enough for no warning."""
    return {
        "grid": {"cells": [40, 24], "size": [1.0, 0.6]},
        "model": {"epsilon": 0.03, "gamma": 0.01, "buoyancy": 0.5, "peclet": 50},
        "initial": {"phi": "tanh((sqrt((x - 0.4)^2 + (y - 0.25)^2) - 0.15) / (sqrt(2) * epsilon))"},
        "time": {"end": 0.02, "step": 0.001, "order": 2},
    }


@pytest.fixture
def command(tmp_path):
    """Runs the `chhs` that was installed beside this Python, in the test's folder."""

    def run(*arguments):
        program = Path(sysconfig.get_path("scripts")) / "chhs"
        return subprocess.run([program, *arguments], cwd=tmp_path, capture_output=True, text=True)

    return run
