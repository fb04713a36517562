"""Times PFHub 1b to t = 200 with chhs and with py-pde, on one thread and on the same grid.

Both must stay within 1% of the band of published uploads. py-pde's compilation is not timed; all of chhs is, from
the start of its process to its report.

    python3 -m venv /tmp/py-pde && /tmp/py-pde/bin/pip install py-pde
    /tmp/py-pde/bin/python bench/pfhub_race.py [CELLS]
"""

from __future__ import annotations

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
import pde

ROOT = Path(__file__).resolve().parent.parent
SIDE, EPSILON_SQUARED, PECLET, ENERGY_SCALE = 200.0, 2.5, 0.25, 0.032
START = (
    "0.05 * (cos(0.105 * x) * cos(0.11 * y) + (cos(0.13 * x) * cos(0.087 * y))**2"
    " + cos(0.025 * x - 0.15 * y) * cos(0.07 * x - 0.02 * y))"
)

Outcome = tuple[float, list[float]]  # the seconds, and the free energy at each time


def read_table(path: Path) -> list[dict[str, float]]:
    with path.open(newline="") as file:
        return [{key: float(text) for key, text in row.items()} for row in csv.DictReader(file)]


def with_chhs(cells: int, times: list[float]) -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        case = [
            str(ROOT / "inputs" / "pfhub1b.toml"),
            f"--set=grid.cells=[{cells}, {cells}]",
            f"--set=time.end={times[-1]}",
        ]
        start = time.perf_counter()
        subprocess.run(
            [ROOT / "build" / "chhs", "run", *case, f"--out={folder}", "--backend=cpu", "--threads=1", "--quiet"],
            check=True,
        )
        seconds = time.perf_counter() - start
        energies = {row["time"]: row["surface_energy"] for row in read_table(Path(folder, "series.csv"))}
    return seconds, [ENERGY_SCALE * energies[at] for at in times]


def with_py_pde(cells: int, times: list[float]) -> Outcome:
    """Its compiled Euler stepper, just under the stability limit, on its own Cahn-Hilliard equation."""
    pde.config["backend.numba.multithreading"] = "never"
    state = pde.ScalarField.from_expression(pde.CartesianGrid([[0, SIDE]] * 2, cells), START)
    spacing = SIDE / cells
    laplacian = 8 / spacing**2  # its largest eigenvalue
    dt = 1 / np.ceil(laplacian * (2 + EPSILON_SQUARED * laplacian) / 1.96)
    solver = pde.solvers.EulerSolver(pde.CahnHilliardPDE(interface_width=EPSILON_SQUARED), backend="numba")
    stepper = solver.make_stepper(state, dt)
    stepper(state.copy(), 0, dt)  # compiles

    seconds, now, energies = 0.0, 0.0, []
    for at in times:
        start = time.perf_counter()
        now = stepper(state, now, at / PECLET)  # its equation has no Peclet number
        seconds += time.perf_counter() - start
        jumps = sum((np.diff(state.data, axis=axis) ** 2).sum() for axis in (0, 1))
        energies.append(
            ENERGY_SCALE * (spacing**2 * ((state.data**2 - 1) ** 2).sum() / 4 + EPSILON_SQUARED / 2 * jumps)
        )
    return seconds, energies


def main() -> int:
    cells = int(sys.argv[1]) if len(sys.argv) > 1 else 256
    band = read_table(ROOT / "bench" / "pfhub1b_band.csv")
    times, accurate = [row["time"] for row in band], True
    outcomes = {"chhs": with_chhs(cells, times), f"py-pde {pde.__version__}": with_py_pde(cells, times)}
    for name, (seconds, energies) in outcomes.items():
        outside = max(
            max(0, 1 - f / row["lowest"], f / row["highest"] - 1) for f, row in zip(energies, band, strict=True)
        )
        accurate = accurate and outside < 0.01 and bool(np.isfinite(energies).all())
        print(f"{name:16}{seconds:7.1f} s, {outside:.2%} outside the band:", *(f"{f:.1f}" for f in energies))
    return int(not accurate)


if __name__ == "__main__":
    sys.exit(main())
