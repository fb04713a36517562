"""Times a step of a flood at 1024^2 on one thread, through several media and with unlike viscosities.

/usr/bin/python3 bench/media.py [VARIANT...]       # needs Debian's python3-scipy
"""

from __future__ import annotations

import json
import subprocess
import sys
import tempfile
from pathlib import Path

import numpy as np
from scipy.ndimage import gaussian_filter

ROOT = Path(__file__).resolve().parent.parent
CELLS = 1024
BOX = [f"grid.cells=[{CELLS}, {CELLS}]", "grid.size=[25.6, 25.6]", "output.fields=[]", "time.order=2"]
FLOOD = ["initial.noise=0", "initial.phi=tanh((y - 3) / (sqrt(2) * epsilon))", "model.peclet=100", "flow.inflow=1"]
STEP, FIRST_STEPS, TIMED_STEPS = 2e-4, 5, 20


def media() -> dict[str, np.ndarray]:
    noise = np.random.default_rng(1).normal(size=(CELLS, CELLS))
    smooth = gaussian_filter(noise, 4)
    smooth /= smooth.std()
    obstacles = np.where(smooth > 0.8, 1e-6, 1.0)
    obstacles[[0, -1]] = 1  # the inflow and the outflow are the same all along their walls
    return {"log-normal": np.exp(2 * smooth), "obstacles": obstacles, "rough": np.exp(3 * noise)}


def nanoseconds(settings: list[str], folder: Path) -> float:
    """For each cell and step, without the start and the output."""

    def seconds_until(step: int, *command: str | Path) -> float:
        options = [f"--set=time.end={step * STEP}", "--backend=cpu", "--threads=1", "--quiet"]
        subprocess.run([ROOT / "build" / "chhs", *command, *options], check=True)
        stages = json.loads((folder / "run.json").read_text())["stage_seconds"]
        return float(sum(stages.values()) - stages["output"])

    case = [*BOX, *FLOOD, "model.gamma=0.01", f"time.step={STEP}", *settings]
    start = ["run", f"{ROOT}/inputs/spinodal.toml", *(f"--set={item}" for item in case), "--force", f"--out={folder}"]
    before = seconds_until(FIRST_STEPS, *start)
    return 1e9 * (seconds_until(FIRST_STEPS + TIMED_STEPS, "resume", folder) - before) / TIMED_STEPS / CELLS**2


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        variants = {"plain": ["solver.pressure=lagged"]}
        for ratio in (100, 10_000):
            variants[f"ratio-{ratio}"] = ["solver.pressure=exact", f"model.viscosity=[0.083, {0.083 / ratio}]"]
        for medium, values in media().items():
            np.save(folder / f"{medium}.npy", values)
            variants[medium] = [f"model.permeability.file={folder / medium}.npy"]
        for variant in sys.argv[1:] or variants:
            print(f"{variant}: {nanoseconds(variants[variant], folder / 'run'):.0f} ns", flush=True)


if __name__ == "__main__":
    main()
