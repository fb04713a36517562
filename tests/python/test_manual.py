"""The Python in the manual runs as it is written."""

import re
import subprocess
import sys
from pathlib import Path

import chhs
import pytest

ROOT = Path(__file__).parents[2]


def run_examples(page, folder):
    examples = re.findall(r"```python\n(.*?)```", (ROOT / page).read_text(), re.DOTALL)
    assert examples
    (folder / "examples.py").write_text("\n".join(examples))
    subprocess.run([sys.executable, "-W", "error::UserWarning", "examples.py"], cwd=folder, check=True)


def test_the_python_page_ends_in_a_figure(tmp_path):
    run_examples("docs/python.md", tmp_path)
    assert (tmp_path / "quench.png").stat().st_size > 50_000


def test_the_output_page_reads_a_run(command, tmp_path):
    assert command("run", ROOT / "inputs/spinodal.toml").returncode == 0
    run_examples("docs/output.md", tmp_path)


def test_the_case_of_the_units_page_has_the_real_pressure_and_tension(tmp_path):
    (text,) = re.findall(r"```toml\n(.*?)```", (ROOT / "docs/units.md").read_text(), re.DOTALL)
    (tmp_path / "oil.toml").write_text(text)
    start = chhs.Simulation(chhs.load_case(tmp_path / "oil.toml")).diagnostics
    pascals, metres = 120, 0.025
    assert start.pressure_drop * pascals == pytest.approx(12 * 0.1 * 1e-3 / 0.5e-3**2 * 0.0925, rel=0.01)
    assert start.energy * pascals * metres == pytest.approx(0.02, rel=0.02)
