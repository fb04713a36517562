"""Times refined grids against the uniform one, on one thread, from start to exit.

    /usr/bin/python3 bench/refinement.py [RACE...]       # needs Debian's python3-h5py

The break-up is symmetric, so its races run half of the box.
"""

from __future__ import annotations

import csv
import json
import os
import subprocess
import sys
import tempfile
import time
from concurrent.futures import ProcessPoolExecutor
from pathlib import Path

import h5py
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
HALF_BOX = ['grid.size=["pi", "2*pi"]', "grid.cells=[1024, 2048]"]
ALL_FINE = ["amr.levels=4", "amr.region=1"]
RACES = {
    "breakup": ("breakup-refined", [*HALF_BOX, "time.end=5"]),
    "halved": ("breakup-refined", [*HALF_BOX, "grid.cells=[2048, 4096]", "model.epsilon=0.005", "time.end=1"]),
    "all-fine-breakup": ("breakup", [*ALL_FINE, "time.end=0.5"]),
    "all-fine-spinodal": ("spinodal", [*ALL_FINE, "grid.cells=[1024, 1024]", "grid.size=[25.6, 25.6]", "time.end=5"]),
    "drop": ("drop3d", []),
}


def run(case: str, settings: list[str], folder: Path) -> float:
    """Prints the cost, and returns the seconds."""
    frames = ["output.every=1e3", 'output.fields=["phi"]', "output.compression=0", "output.checkpoint_minutes=0"]
    options = [f"--set={item}" for item in [*settings, *frames]]
    command = [f"{ROOT}/build/chhs", "run", f"{ROOT}/inputs/{case}.toml", "--backend=cpu", "--threads=1", "--quiet"]
    start = time.perf_counter()
    process = subprocess.Popen([*command, *options, "--force", f"--out={folder}"])
    _, status, usage = os.wait4(process.pid, 0)
    seconds = time.perf_counter() - start
    if status != 0:
        sys.exit(f"{case} failed")
    stages = json.loads((folder / "run.json").read_text())["stage_seconds"]
    stepping = sum(stages.values()) - stages["output"]
    with (folder / "series.csv").open() as series:
        cells = np.mean([int(row["cells"]) for row in csv.DictReader(series)])
    memory = f"{usage.ru_maxrss * 1.024e-3:.0f} MB"
    print(f"  {folder.name}: {seconds:.1f} s ({stepping:.1f} s in steps), {memory}, {cells:,.0f} cells", flush=True)
    return seconds


def phi(folder: Path, frame: int) -> np.ndarray:
    with h5py.File(folder / "frames" / f"{frame:06}.h5") as file:
        return np.array(file["phi"])


def difference(refined: Path, uniform: Path) -> float:
    end = phi(uniform, 1)
    return float(np.linalg.norm(phi(refined, 1) - end) / np.linalg.norm(end - phi(uniform, 0)))


def main() -> None:
    for race in sys.argv[1:] or RACES:
        case, settings = RACES[race]
        print(race, flush=True)
        with tempfile.TemporaryDirectory() as name:
            refined, uniform = Path(name, "refined"), Path(name, "uniform")
            speed = run(case, [*settings, "amr.levels=0", "amr.region=0"], uniform) / run(case, settings, refined)
            with ProcessPoolExecutor(1) as other:  # the peak memory of this process would count for every later run
                error = other.submit(difference, refined, uniform).result()
            print(f"  {speed:.2f} times as fast; phi differs by {100 * error:.2g}% of its change", flush=True)


if __name__ == "__main__":
    main()
