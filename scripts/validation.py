"""Runs the cases of docs/validation.md, prints its tables, draws its pictures, and fails if a claim does not hold."""

from __future__ import annotations

import csv
import statistics
import subprocess
import sys
from collections.abc import Callable, Iterable
from pathlib import Path

import matplotlib.pyplot as plt

ROOT = Path(__file__).resolve().parent.parent
CHHS = ROOT / "build" / "chhs"
OUT = ROOT / "out" / "validation"
IMAGES = ROOT / "docs" / "images"

Row = dict[str, float]

# From an independent finite-difference implementation of the same scheme, for the pairs 32-64 to 256-512.
INDEPENDENT_CAUCHY = {
    "phi_l2": [4.851e-3, 3.092e-3, 1.695e-3, 8.747e-4],
    "phi_h1": [6.168e-2, 3.594e-2, 1.963e-2, 1.018e-2],
    "p_l2": [4.698e-4, 2.551e-4, 1.254e-4, 6.147e-5],
    "p_h1": [8.227e-3, 4.613e-3, 2.304e-3, 1.136e-3],
}


def read_table(path: Path) -> list[Row]:
    with path.open(newline="") as file:
        return [{key: float(text) for key, text in row.items() if "cells" not in key} for row in csv.DictReader(file)]


def at_time(rows: Iterable[Row], time: float) -> Row:
    return min(rows, key=lambda row: abs(row["time"] - time))


def arguments(case: str, overrides: Iterable[str]) -> list[str]:
    return [str(ROOT / "inputs" / f"{case}.toml"), *(f"--set={override}" for override in overrides)]


def run(name: str, case: str, *overrides: str) -> Path:
    """Runs a shipped case without frame files, or finishes it."""
    folder = OUT / name
    start = ["run", *arguments(case, [*overrides, "output.fields=[]"]), f"--out={folder}"]
    subprocess.run([CHHS, *(["resume", str(folder)] if folder.exists() else start), "--quiet"], check=True)
    return folder


def converge(name: str, *options: str) -> list[Row]:
    table = OUT / f"{name}.csv"
    subprocess.run([CHHS, "converge", *arguments("convergence", []), *options, f"--csv={table}"], check=True)
    return read_table(table)


def save(name: str) -> None:
    plt.savefig(IMAGES / f"{name}.png", dpi=90, bbox_inches="tight")
    plt.close()


def draw_frames(name: str, frames: list[tuple[Path, float, str]]) -> None:
    """One picture for each (run, time, title), side by side."""
    _, axes = plt.subplots(1, len(frames), figsize=(2.2 * len(frames), 2.4), layout="constrained")
    for axis, (folder, time, title) in zip(axes, frames, strict=True):
        rows = read_table(folder / "lengths.csv")
        axis.imshow(plt.imread(folder / "images" / f"{rows.index(at_time(rows, time)):06}.png"))
        axis.set_title(title, fontsize=10)
        axis.set_axis_off()
    save(name)


def convergence() -> bool:
    rows = converge("cauchy", "--levels=5")
    worst = max(
        abs(row[norm] / expected - 1)
        for norm, column in INDEPENDENT_CAUCHY.items()
        for row, expected in zip(rows, column, strict=True)
    )
    print(f"largest difference from the independent implementation: {worst:.3%}")
    options = ["--set=time.order=2", "--set=time.step=0.0015625", "--set=solver.tolerance=1e-11"]
    last = converge("second-order", "--refine=time", "--levels=4", *options)[-1]
    return worst < 0.01 and min(last["phi_l2_rate"], last["p_l2_rate"]) >= 1.9


def spinodal() -> bool:
    folder = run("gamma", "gamma-study")
    rows, gammas, final = read_table(folder / "study.csv"), ["0.0", "0.06", "0.12"], []
    for gamma in gammas:
        curve = [at_time((row for row in rows if row["model.gamma"] == float(gamma)), time) for time in (1, 3, 5)]
        print(gamma, *(f"{row['surface_energy_mean']:.2f} ± {row['surface_energy_sem']:.2f}" for row in curve))
        final.append(curve[-1]["surface_energy_mean"])
    members = [folder / "runs" / f"gamma={float(gamma):g}_seed=1" for gamma in gammas]
    draw_frames("gamma", [(member, 5, f"gamma = {gamma}") for member, gamma in zip(members, gammas, strict=True)])
    draw_frames("spinodal", [(members[-1], time, f"t = {time}") for time in (0.25, 1, 3, 5)])
    return final[0] > final[1] > final[2]


def time_step() -> bool:
    plt.figure(figsize=(5, 3))
    early = []
    for setting in ["step=0.05", "step=0.005", "step=0.0005", "tolerance=5e-4", "tolerance=5e-5"]:
        folder = run(setting, "spinodal", "grid.cells=[128, 128]", "grid.size=[3.2, 3.2]", "time.end=1",
                     "output.every=0.1", f"time.{setting}")  # fmt: skip
        rows = read_table(folder / "series.csv")
        early.append(at_time(rows, 0.1)["surface_energy"])
        print(setting, len(rows) - 1, "steps", f"{early[-1]:.3f}", f"{rows[-1]['surface_energy']:.3f}")
        plt.semilogx([row["time"] for row in rows[1:]], [row["surface_energy"] for row in rows[1:]], label=setting)
    plt.gca().set(xlim=(1e-3, 1), xlabel="t", ylabel="surface energy")
    plt.legend(fontsize=8)
    save("time-step")
    return abs(early[-2] / early[-1] - 1) < 0.01


def viscosity() -> bool:
    """A bias moves every seed, and from early on. Later, or after one neck that breaks otherwise, runs drift apart."""
    box = ["grid.cells=[64, 64]", "grid.size=[1.6, 1.6]", "time.end=1", "output.every=0.1"]
    sweep = ["sweep.time.tolerance=[5e-4, 5e-6]", "sweep.initial.seed=[1, 2, 3, 4]"]
    runs = run("ratio-100", "spinodal", *box, "model.viscosity=[0.083, 0.00083]", *sweep) / "runs"
    medians = []
    for time in (0.1, 0.5, 1):
        usual, fine = (
            [
                at_time(read_table(series), time)["surface_energy"]
                for series in sorted(runs.glob(f"*={text}_*/series.csv"))
            ]
            for text in ("0.0005", "5e-06")
        )
        differences = [a / b - 1 for a, b in zip(usual, fine, strict=True)]
        print(f"t = {time}:", *(f"{difference:+.2%}" for difference in differences))
        medians.append(statistics.median(differences))
    return max(map(abs, medians[:2])) < 0.01


def breakup() -> bool:
    folder = run("breakup", "breakup", "output.every=0.1")
    rows = read_table(folder / "lengths.csv")
    parted = next(row for row in rows if row["drops_minus"] > 1)
    print(f"the light layer is in {parted['drops_minus']:g} pieces at t = {parted['time']:.1f}")
    draw_frames("breakup", [(folder, time, f"t = {time:.1f}") for time in (0, 6, 9.5, parted["time"], 12)])
    return parted["drops_minus"] == 3


def guard() -> bool:
    largest = 0.0
    half_box = ["grid.cells=[256, 512]", "grid.size=[3.141592653589793, 6.283185307179586]"]  # the case is symmetric
    for setting, grid in [("order=2", ["grid.cells=[512, 512]"]), ("tolerance=5e-4", [*half_box, "time.end=5"])]:
        rows = read_table(run(f"breakup-{setting}", "breakup", *grid, f"time.{setting}") / "series.csv")
        extreme = max(max(row["phi_max"], -row["phi_min"]) for row in rows)
        print(
            setting,
            len(rows) - 1,
            "steps,",
            sum(row["order"] == 1 for row in rows),
            f"of order 1; |phi| <= {extreme:.2f}",
        )
        largest = max(largest, extreme)
    return largest < 1.3


def pfhub() -> bool:
    rows = read_table(run("pfhub1b", "pfhub1b") / "series.csv")
    band, worst = read_table(ROOT / "bench" / "pfhub1b_band.csv"), 0.0
    for limits in band:
        energy = 0.032 * at_time(rows, limits["time"])["surface_energy"]
        worst = max(worst, 1 - energy / limits["lowest"], energy / limits["highest"] - 1)
        print(f"{limits['time']:g} {energy:.2f}")
    solves = sum(row["solves"] for row in rows)
    print(f"at most {worst:.2%} outside the band; {solves:g} solves to t = {rows[-1]['time']:g}")
    return worst < 0.01 and solves < 1000


def main() -> int:
    every: list[Callable[[], bool]] = [convergence, spinodal, time_step, viscosity, pfhub, guard, breakup]
    parts = {part.__name__: part for part in every}
    if unknown := set(sys.argv[1:]) - set(parts):
        sys.exit(f"no part is called {', '.join(unknown)}; there are {', '.join(parts)}")
    OUT.mkdir(parents=True, exist_ok=True)
    failed = []
    for name in sys.argv[1:] or parts:
        print(f"\n== {name}", flush=True)
        if not parts[name]():
            failed.append(name)
    print(f"\nthese do not hold: {', '.join(failed)}" if failed else "\nall hold")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main())
