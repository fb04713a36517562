"""Runs shipped cases for validation.py, reads what they leave, and draws its pictures."""

from __future__ import annotations

import csv
import statistics
import subprocess
from collections.abc import Iterable
from pathlib import Path

import h5py
import matplotlib.pyplot as plt
import numpy as np

ROOT = Path(__file__).resolve().parent.parent
CHHS = ROOT / "build" / "chhs"
OUT = ROOT / "out" / "validation"
IMAGES = ROOT / "docs" / "images"
WITH_PHI = 'output.fields=["phi"]'

Row = dict[str, float]


def read_table(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return [{key: float(text) for key, text in row.items() if "cells" not in key} for row in csv.DictReader(file)]


def at_time(rows: Iterable[Row], time: float) -> Row:
    return min(rows, key=lambda row: abs(row["time"] - time))


def arguments(case: str, overrides: Iterable[str]) -> list[str]:
    return [str(ROOT / "inputs" / f"{case}.toml"), *(f"--set={override}" for override in overrides)]


def run(name: str, case: str, *overrides: str) -> Path:
    """Runs a shipped case, or finishes it. It writes no frame files unless the overrides ask for them."""
    folder = OUT / name
    start = ["run", *arguments(case, ["output.fields=[]", *overrides]), f"--out={folder}"]
    subprocess.run([CHHS, *(["resume", str(folder)] if folder.exists() else start), "--quiet"], check=True)
    return folder


def converge(name: str, *options: str) -> list[Row]:
    table = OUT / f"{name}.csv"
    subprocess.run([CHHS, "converge", *arguments("convergence", []), *options, f"--csv={table}"], check=True)
    return read_table(table)


def series(folder: Path) -> list[Row]:
    """The steps, without the first state."""
    return read_table(folder / "series.csv")[1:]


def numerical_share(rows: Iterable[Row]) -> float:
    """The median over the steps of numerical dissipation / physical dissipation."""

    def physical(row: Row) -> float:
        viscous = row["viscous_dissipation"] * row["surface_energy"] / row["energy"] if row["energy"] else 0
        return row["diffusive_dissipation"] + viscous

    return statistics.median(abs(row["numerical_dissipation"]) / physical(row) for row in rows)


def frame_number(folder: Path, time: float) -> str:
    rows = read_table(folder / "lengths.csv")
    return f"{rows.index(at_time(rows, time)):06}"


def phi_at(folder: Path, time: float) -> np.ndarray:
    with h5py.File(folder / "frames" / f"{frame_number(folder, time)}.h5") as frame:
        return np.array(frame["phi"], dtype=float)


def save(name: str) -> None:
    plt.savefig(IMAGES / f"{name}.png", dpi=90, bbox_inches="tight")
    plt.close()


def draw_frames(name: str, frames: list[tuple[Path, float, str]], mirrored: bool = False) -> None:
    """One picture for each (run, time, title), side by side. A mirrored run holds the left half of its box."""
    _, axes = plt.subplots(1, len(frames), figsize=(2.2 * len(frames), 2.4), layout="constrained")
    for axis, (folder, time, title) in zip(axes, frames, strict=True):
        picture = plt.imread(folder / "images" / f"{frame_number(folder, time)}.png")
        axis.imshow(np.hstack([picture, picture[:, ::-1]]) if mirrored else picture)
        axis.set_title(title, fontsize=10)
        axis.set_axis_off()
    save(name)
