"""Runs the cases of docs/validation.md, prints its tables, draws its pictures, and fails if a claim does not hold."""

from __future__ import annotations

import math
import statistics
import sys
from collections.abc import Callable
from pathlib import Path

import matplotlib.pyplot as plt
import numpy as np
from validation_flows import fingers, flow_pictures, wetting
from validation_refinement import refined_breakup, refined_drop
from validation_tools import (
    OUT,
    ROOT,
    WITH_PHI,
    at_time,
    converge,
    draw_frames,
    numerical_share,
    phi_at,
    read_table,
    run,
    save,
    series,
)

# From an independent finite-difference implementation of the same scheme, for the pairs 32-64 to 256-512.
INDEPENDENT_CAUCHY = {
    "phi_l2": [4.851e-3, 3.092e-3, 1.695e-3, 8.747e-4],
    "phi_h1": [6.168e-2, 3.594e-2, 1.963e-2, 1.018e-2],
    "p_l2": [4.698e-4, 2.551e-4, 1.254e-4, 6.147e-5],
    "p_h1": [8.227e-3, 4.613e-3, 2.304e-3, 1.136e-3],
}

# The top of the light layer at t = 0, 1, 2 and 3, from a boundary-integral solution of the sharp-interface problem.
SHARP_TOP = [3.7416, 3.9125, 4.2053, 4.6835]


def convergence() -> bool:
    rows = converge("cauchy", "--levels=5")
    worst = max(
        abs(row[norm] / expected - 1)
        for norm, column in INDEPENDENT_CAUCHY.items()
        for row, expected in zip(rows, column, strict=True)
    )
    print(f"largest difference from the independent implementation: {worst:.3%}")
    options = ["--set=time.order=2", "--set=time.step=0.0015625", "--set=solver.tolerance=1e-11"]
    rates = []
    for pressure in ("lagged", "exact"):
        last = converge(pressure, "--refine=time", "--levels=4", f"--set=solver.pressure={pressure}", *options)[-1]
        rates += [last["phi_l2_rate"], last["p_l2_rate"]]
    return worst < 0.01 and min(rates) >= 1.9


def spinodal() -> bool:
    folder = run("gamma", "gamma-study")
    rows, gammas, final = read_table(folder / "study.csv"), ["0.0", "0.06", "0.12"], []
    student = 2.365  # from a standard error to the 95% interval, for 8 seeds
    for gamma in gammas:
        curve = [at_time((row for row in rows if row["model.gamma"] == float(gamma)), time) for time in (1, 3, 5)]
        print(
            gamma, *(f"{row['surface_energy_mean']:.2f} ± {student * row['surface_energy_sem']:.2f}" for row in curve)
        )
        final.append(curve[-1]["surface_energy_mean"])
    members = [folder / "runs" / f"gamma={float(gamma):g}_seed=1" for gamma in gammas]
    draw_frames("gamma", [(member, 5, f"gamma = {gamma}") for member, gamma in zip(members, gammas, strict=True)])
    draw_frames("quench", [(run("quench", "quench"), time, f"t = {time}") for time in (0.02, 0.1, 0.5, 2)])
    return final[0] > final[1] > final[2]


def time_step() -> bool:
    plt.figure(figsize=(5, 3))
    early = []
    for setting in ["step=0.05", "step=0.005", "step=0.0005", "tolerance=1e-3", "tolerance=1e-4"]:
        folder = run(setting, "spinodal", "grid.cells=[128, 128]", "grid.size=[3.2, 3.2]", "time.end=1",
                     "output.every=0.1", f"time.{setting}")  # fmt: skip
        rows = series(folder)
        early.append(at_time(rows, 0.1)["surface_energy"])
        energies = f"{early[-1]:.3f} {rows[-1]['surface_energy']:.3f}"
        print(setting, len(rows), "steps", energies, f"numerical share {numerical_share(rows):.2g}")
        plt.semilogx([row["time"] for row in rows], [row["surface_energy"] for row in rows], label=setting)
    plt.gca().set(xlim=(1e-3, 1), xlabel="t", ylabel="surface energy")
    plt.legend(fontsize=8)
    save("time-step")
    return abs(early[-2] / early[-1] - 1) < 0.01


def onset(folder: Path) -> float:
    """When phi first falls below -0.5."""
    rows = series(folder)
    after = next(index for index, row in enumerate(rows) if row["phi_min"] < -0.5)
    ends = rows[after], rows[after - 1]
    return float(np.interp(-0.5, [row["phi_min"] for row in ends], [row["time"] for row in ends]))


def growth_rate(folder: Path) -> float:
    early, late = (abs(np.fft.rfft(phi_at(folder, time).sum(axis=0))[1]) for time in (0.3, 0.6))
    return math.log(late / early) / 0.3


def rise_speed(folder: Path) -> float:
    heights = (np.arange(64) + 0.5) * 2 / 64
    gas = (0.9 - phi_at(folder, time).clip(-0.9, 0.9) for time in (0.1, 0.2))
    early, late = (np.average(heights, weights=field.sum(axis=1)) for field in gas)
    return float(late - early) / 0.1


def fixed_steps(step: float) -> list[str]:
    return ["time.tolerance=0", "time.order=2", f"time.step={step}"]


def faint() -> bool:
    holds = True
    for case, measure, step in [
        ("faint-noise", onset, 0.02),
        ("ripple", growth_rate, 1e-4),
        ("bubble", rise_speed, 1e-4),
    ]:
        right = measure(run(f"{case}-fixed", f"checks/{case}", WITH_PHI, *fixed_steps(step)))
        errors = []
        for tolerance in ("1e-2", "1e-3", "1e-4", "1e-5"):
            folder = run(f"{case}-{tolerance}", f"checks/{case}", WITH_PHI, f"time.tolerance={tolerance}")
            errors.append(measure(folder) / right - 1)
            print(f"{case}, {right:.4g}, tolerance {tolerance}: {errors[-1]:+.2%} in {len(series(folder))} steps")
        holds = holds and abs(errors[3]) < abs(errors[2]) < abs(errors[1]) < 0.05
    return holds


def viscosity() -> bool:
    holds = True
    for ratio in (2, 4, 10, 100, 1000, 50000):

        def bubble(name: str, *overrides: str, ratio: float = ratio) -> Path:
            viscosities = f'model.viscosity=["1/12", "1/12/{ratio}"]'
            return run(f"bubble-{ratio}-{name}", "checks/bubble", WITH_PHI, viscosities, *overrides)

        right = rise_speed(bubble("fixed", "solver.pressure=exact", *fixed_steps(1e-4)))
        exact, lagged = (bubble(pressure, f"solver.pressure={pressure}") for pressure in ("exact", "lagged"))
        cells = [f"{rise_speed(folder) / right - 1:+.1%} ({len(series(folder))})" for folder in (exact, lagged)]
        print(ratio, f"{right:.3f}", *cells)
        holds = holds and abs(rise_speed(exact) / right - 1) < 0.01 and len(series(exact)) < 100
    return holds


def viscous_quench() -> bool:
    """Takes the median over seeds at an early time: a bias shifts every seed, whereas chance divergence comes later."""
    box = ["grid.cells=[64, 64]", "grid.size=[1.6, 1.6]", "time.end=0.1"]
    sweep = ["sweep.time.tolerance=[1e-3, 2e-5]", "sweep.initial.seed=1..4"]
    medians = []
    for ratio in (1, 100, 50000):
        runs = run(f"quench-{ratio}", "quench", *box, f'model.viscosity=[0.083, "0.083/{ratio}"]', *sweep) / "runs"
        usual, fine = ([series(member) for member in sorted(runs.glob(f"*={text}_*"))] for text in ("0.001", "2e-05"))
        errors = [a[-1]["surface_energy"] / b[-1]["surface_energy"] - 1 for a, b in zip(usual, fine, strict=True)]
        print(ratio, *(f"{error:+.2%}" for error in errors), f"{statistics.mean(map(len, usual)):.0f} steps")
        medians.append(statistics.median(errors))
    return max(map(abs, medians)) < 0.01


def top_of_layer(folder: Path, time: float) -> float:
    """The highest point at which phi passes 0."""
    phi = phi_at(folder, time)
    row = np.flatnonzero((phi < 0).any(axis=1))[-1]
    below, above = phi[row][phi[row] < 0], phi[row + 1][phi[row] < 0]
    return float(row + 0.5 + max(below / (below - above))) * 2 * math.pi / len(phi)


def break_up(case: str, times: list[float], mirrored: bool) -> tuple[float, float]:
    """Draws the layer at `times` and at break-up. Returns its rise at t = 3 / the sharp one, and its pieces."""
    folder = run(case, case, "output.every=0.1", WITH_PHI, "output.float32=true", "output.compression=1")
    tops, rows = [top_of_layer(folder, time) for time in range(4)], series(folder)
    parted = next(row for row in read_table(folder / "lengths.csv") if row["drops_minus"] > 1)
    print("top:", *(f"{top:.4f}" for top in tops), f"; {len(rows)} steps; numerical share {numerical_share(rows):.2g}")
    print(f"the light layer is in {parted['drops_minus']:g} pieces at t = {parted['time']:.1f}")
    draw_frames(case, [(folder, time, f"t = {time:.1f}") for time in sorted([*times, parted["time"]])], mirrored)
    return (tops[3] - tops[0]) / (SHARP_TOP[3] - SHARP_TOP[0]), parted["drops_minus"]


def breakup() -> bool:
    _, pieces = break_up("breakup", [0, 6, 9.5, 12], mirrored=False)
    return pieces == 3


def converged_breakup() -> bool:
    rise, pieces = break_up("breakup-converged", [0, 3, 5, 6], mirrored=True)
    print(f"its rise at t = 3 differs from the sharp one by {rise - 1:+.1%}")
    return abs(rise - 1) < 0.04 and pieces == 2


def guard() -> bool:
    """With either pressure the run must reach its end, and with the lagged one stay within the limit of the warning."""
    half_box, extremes = ["grid.cells=[256, 512]", 'grid.size=["pi", "2*pi"]'], {}
    for pressure in ("lagged", "exact"):
        rows = series(run(f"guard-{pressure}", "breakup", *half_box, "time.order=2", f"solver.pressure={pressure}"))
        extremes[pressure] = max(max(row["phi_max"], -row["phi_min"]) for row in rows)
        print(pressure, sum(row["order"] == 1 for row in rows), f"steps of order 1; |phi| <= {extremes[pressure]:.2f}")
    return extremes["lagged"] < 1.3


def pfhub() -> bool:
    rows = series(run("pfhub1b", "pfhub1b"))
    band, worst = read_table(ROOT / "bench" / "pfhub1b_band.csv"), 0.0
    for limits in band:
        energy = 0.032 * at_time(rows, limits["time"])["surface_energy"]
        worst = max(worst, 1 - energy / limits["lowest"], energy / limits["highest"] - 1)
        print(f"{limits['time']:g} {energy:.2f}")
    solves = sum(row["solves"] for row in rows)
    print(f"at most {worst:.2%} outside the band; {solves:g} solves to t = {rows[-1]['time']:g}")
    return worst < 0.01 and solves < 1000


def main() -> int:
    every: list[Callable[[], bool]] = [
        convergence,
        spinodal,
        time_step,
        faint,
        viscosity,
        viscous_quench,
        pfhub,
        guard,
        breakup,
        converged_breakup,
        refined_breakup,
        refined_drop,
        fingers,
        wetting,
        flow_pictures,
    ]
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
