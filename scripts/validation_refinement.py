"""The parts of validation.py that compare a refined grid with the uniform one."""

from __future__ import annotations

import math
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from validation_tools import WITH_PHI, frame_number, phi_at, read_table, run, save


def difference(refined: Path, uniform: Path, time: float) -> float:
    """The L2 difference between the two runs, relative to the change in phi since the start."""
    right = phi_at(uniform, time)
    return float(np.linalg.norm(phi_at(refined, time) - right) / np.linalg.norm(right - phi_at(uniform, 0)))


def draw_with_mesh(folder: Path, time: float) -> None:
    """The run holds the left half of its box."""
    _, axes = plt.subplots(1, 2, figsize=(9, 4.6), layout="constrained")
    for axis, ending in zip(axes, ["png", "mesh.png"], strict=True):
        picture = plt.imread(folder / "images" / f"{frame_number(folder, time)}.{ending}")
        axis.imshow(np.hstack([picture, picture[:, ::-1]]))
        axis.set_axis_off()
    save("breakup-refined")


def refined_breakup() -> bool:
    times = [1, 2, 3, 4, 5, *(round(9.8 + 0.1 * step, 1) for step in range(11))]
    half_box = ["grid.cells=[1024, 2048]", 'grid.size=["pi", "2*pi"]', "time.end=10.8", f"output.times={times}"]
    runs = [
        run(f"breakup-{levels}", "breakup-refined", *half_box, WITH_PHI, f"amr.levels={levels}") for levels in (4, 0)
    ]
    pinches = [next(row["time"] for row in read_table(one / "lengths.csv") if row["drops_minus"] > 1) for one in runs]
    errors = {time: difference(runs[0], runs[1], time) for time in (1, 5, 10)}
    print(*(f"t = {time}: {error:.2%};" for time, error in errors.items()), "parted at", pinches)
    draw_with_mesh(runs[0], 10.8)
    return errors[5] < 0.01 and abs(pinches[0] - pinches[1]) < 0.05


def drop_speed(folder: Path) -> float:
    def height(time: float) -> float:
        """The height of the drop's centroid. The bulk is not exactly at phi = 1, and is left out."""
        inside = np.clip(0.5 - phi_at(folder, time), 0, 1).sum(axis=(1, 2))
        return float(np.average(np.arange(len(inside)), weights=inside)) * 0.01

    return (height(0.2) - height(0.1)) / 0.1


def refined_drop() -> bool:
    refined, uniform = (run(f"drop-{levels}", "drop3d", WITH_PHI, f"amr.levels={levels}") for levels in (3, 0))
    radius, epsilon, side = 0.5, 0.0125, 2.56
    theory = 1 - 4 / 3 * math.pi * (radius / side) ** 3 - 3 * epsilon / (math.sqrt(2) * radius)
    speed, error = drop_speed(refined), difference(refined, uniform, 0.2)
    print(f"speeds: refined {speed:.4f}, uniform {drop_speed(uniform):.4f}, theory {theory:.4f}; phi {error:.2%}")
    return abs(speed / theory - 1) < 0.02 and error < 0.01
