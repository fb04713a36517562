"""Times PFHub 1b to t = 1000 on one thread: inputs/pfhub1b.toml against the SciPy script that a user might write.

Both must stay within 0.5% of the free energies of a solution that is converged in space. All of chhs is timed, from
the start of its process to its report; of the script, only the loop. Each has the best of a few tries, taken in turn.

    /usr/bin/python3 bench/pfhub_race.py        # needs Debian's python3-scipy
"""

from __future__ import annotations

import csv
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from scipy.fft import dctn, idctn

ROOT = Path(__file__).resolve().parent.parent
SIDE, EPSILON_SQUARED, PECLET, ENERGY_SCALE, END = 200.0, 2.5, 0.25, 0.032, 1000
CONVERGED = {10: 304.5, 20: 209.5, 50: 166.7, 100: 129.9, 200: 111.5}  # by cosine modes, with dt = 0.1
TRIES = 3

Outcome = tuple[float, list[float]]  # the seconds, and the free energy at the times of CONVERGED


def with_chhs() -> Outcome:
    with tempfile.TemporaryDirectory() as folder:
        command = [ROOT / "build" / "chhs", "run", ROOT / "inputs" / "pfhub1b.toml", f"--out={folder}"]
        start = time.perf_counter()
        subprocess.run([*map(str, command), "--backend=cpu", "--threads=1", "--quiet"], check=True)
        seconds = time.perf_counter() - start
        with Path(folder, "series.csv").open(newline="") as file:
            energies = {float(row["time"]): float(row["surface_energy"]) for row in csv.DictReader(file)}
    return seconds, [ENERGY_SCALE * energies[at] for at in CONVERGED]


def with_scipy(cells: int = 128, dt: float = 0.25) -> Outcome:
    """BDF2 on cosine modes. phi^3 - 2 phi is taken at the extrapolated state, so a step is two transforms."""
    x = (np.arange(cells) + 0.5) * SIDE / cells
    y = x[:, None]
    phi = 0.05 * (
        np.cos(0.105 * x) * np.cos(0.11 * y)
        + (np.cos(0.13 * x) * np.cos(0.087 * y)) ** 2
        + np.cos(0.025 * x - 0.15 * y) * np.cos(0.07 * x - 0.02 * y)
    )
    waves = (np.pi * np.arange(cells) / SIDE) ** 2
    k2 = waves + waves[:, None]
    rate = dt * k2 / PECLET
    implicit = rate * (1 + EPSILON_SQUARED * k2)
    inverse = 1 / (1.5 + implicit)

    start, energies = time.perf_counter(), []
    modes = dctn(phi, norm="ortho")
    old_phi, old_modes = phi, modes
    for step in range(1, round(END / dt) + 1):
        ahead = 2 * phi - old_phi
        force = rate * dctn(ahead * (ahead * ahead - 2), norm="ortho", overwrite_x=True)
        new = (modes - force) / (1 + implicit) if step == 1 else (2 * modes - 0.5 * old_modes - force) * inverse
        old_phi, old_modes, phi, modes = phi, modes, idctn(new, norm="ortho"), new
        if step * dt in CONVERGED:
            density = ((phi**2 - 1) ** 2 / 4 + EPSILON_SQUARED / 2 * k2 * modes**2).mean()
            energies.append(ENERGY_SCALE * SIDE**2 * density)
    return time.perf_counter() - start, energies


def main() -> int:
    tries = [{"chhs": with_chhs(), "SciPy": with_scipy()} for _ in range(TRIES)]
    accurate = True
    for name in tries[0]:
        seconds, energies = min(each[name] for each in tries)
        error = float(np.abs(np.divide(energies, list(CONVERGED.values())) - 1).max())
        accurate = accurate and error < 0.005
        print(f"{name:6}{seconds:6.2f} s, off by at most {error:.2%}:", *(f"{energy:.1f}" for energy in energies))
    return int(not accurate)


if __name__ == "__main__":
    sys.exit(main())
