"""The parts of validation.py for driven flows and wetting, and the pictures of docs/flows.md."""

from __future__ import annotations

import math
from collections.abc import Callable

import matplotlib.pyplot as plt
import numpy as np
from validation_tools import draw_frames, phi_at, read_table, run, save

EPSILONS = (0.02, 0.01, 0.005)
PHI = 'output.fields=["phi"]'


def box(epsilon: float, width: float, height: float, cell_per_epsilon: float = 0.78125) -> list[str]:
    cells = [round(length / (cell_per_epsilon * epsilon)) for length in (width, height)]
    return [f"model.epsilon={epsilon}", f"grid.cells={cells}", f"grid.size=[{width}, {height}]", PHI]


def interface(distance: str) -> str:
    return f"initial.phi=tanh(({distance}) / (sqrt(2) * epsilon))"


def tends_to(name: str, theory: float, measure: Callable[[float], float], within: float) -> bool:
    """Extrapolates linearly to epsilon = 0 from the two smallest values."""
    values = [measure(epsilon) for epsilon in EPSILONS]
    limit = 2 * values[-1] - values[-2]
    print(f"| {name} |", *(f"{value:.4g} |" for value in values), f"{limit:.4g} | {theory:.4g} |", flush=True)
    return abs(limit / theory - 1) < within


def front_rate(epsilon: float) -> float:
    settings = [*box(epsilon, 0.5, 1.5), interface("y - 0.65 - 1e-3 * cos(2 * pi * x)"), "model.peclet=333"]
    folder = run(f"front-{epsilon}", "finger", *settings, "time.end=0.25", "output.times=[0.1, 0.25]")
    first, last = (phi_at(folder, time).sum(0) for time in (0.1, 0.25))
    wave = np.cos(np.pi * (np.arange(first.size) + 0.5) / first.size)
    return math.log(last @ wave / (first @ wave)) / 0.15


def circle_growth(epsilon: float) -> float:
    """The growth of mode 4 from t = 0.1 to 0.4, in a quarter of the box, net of that mode in an unperturbed circle."""
    settings = [*box(epsilon, 1.25, 1.25), "model.gamma=0.002", "model.peclet=333", "time.end=0.4"]
    settings += ["flow.injection=exp(-(x^2 + y^2) / 0.01) / (pi * 0.01)", "output.times=[0.1, 0.4]"]
    settings += ["flow.drain=exp(-(sqrt(x^2 + y^2) - 1.15)^2 / 0.03^2)"]
    settings += ["time.tolerance=1e-4"]  # the two runs take different steps, whose errors do not cancel
    shape = "sqrt(x^2 + y^2) - 0.5 - {} * cos(4 * atan2(y, x))"
    folders = [
        run(f"circle-{epsilon}-{a}", "radial-fingers", *settings, interface(shape.format(a))) for a in (0.002, 0)
    ]

    def amplitude(time: float) -> float:
        difference = phi_at(folders[0], time) - phi_at(folders[1], time)
        y, x = np.indices(difference.shape) + 0.5
        return float((difference * np.cos(4 * np.arctan2(y, x))).sum() / circle_radius(time))

    return math.log(amplitude(0.4) / amplitude(0.1))


def circle_radius(time: float) -> float:
    return math.sqrt(0.25 + time / math.pi)


def finger_width(epsilon: float) -> float:
    """The relative width is the inflow speed divided by the speed of the tip. Half of the channel is run."""
    settings = box(epsilon, 0.5, 4, cell_per_epsilon=0.5)  # wider cells hold back the fast tip
    settings += [interface("y - 0.3 - 0.05 * cos(2 * pi * x)"), "model.peclet=333"]
    folder = run(f"finger-{epsilon}", "finger", *settings, "time.end=1.5", "output.times=[1.2, 1.5]")

    def tip(time: float) -> float:
        axis = phi_at(folder, time)[:, 0]
        cell = np.flatnonzero(axis < 0)[-1]
        return float((cell + axis[cell] / (axis[cell] - axis[cell + 1])) * 4 / axis.size)

    return 0.3 / (tip(1.5) - tip(1.2))


def fingers() -> bool:
    k, front_tension, circle_tension = 2 * math.pi, 0.008, 0.002 * math.sqrt(8) / 3
    first, last = circle_radius(0.1), circle_radius(0.4)
    circle = (4 * 0.99 / 1.01 - 1) * math.log(last / first) - k * circle_tension * 60 / 1.01 * (1 / first - 1 / last)
    return all(
        [
            tends_to("A wave on a front: its rate", k * (0.999 - front_tension * k * k) / 1.001, front_rate, 0.03),
            tends_to("Mode 4 on a circle: the log of its growth", circle, circle_growth, 0.03),
            tends_to("A finger: its width", 0.5744, finger_width, 0.03),
        ]
    )


def wetting() -> bool:
    """A half disc settles on a wall. Its angle is that of the circle that fits phi = 0, away from the wall."""
    settings = ["grid.cells=[224, 80]", "grid.size=[224, 80]", "model.epsilon=1", "model.gamma=3", "initial.noise=0"]
    settings += [interface("40 - sqrt((x - 112)^2 + y^2)"), "time.end=1e5", "time.tolerance=1e-2", "output.every=1e5"]
    worst = 0.0
    for angle in (30, 45, 60, 90, 120, 135, 150):
        phi = phi_at(run(f"cap-{angle}", "wetting", *settings, f"model.contact_angle={angle}", PHI), 1e5)
        x, y = np.concatenate(plt.contour(phi, [0]).allsegs[0]).T + 0.5
        plt.close()
        x, y = x[y > 3], y[y > 3]
        (a, b, c), *_ = np.linalg.lstsq(np.stack([2 * x, 2 * y, np.ones_like(x)], 1), x * x + y * y, rcond=None)
        found = math.degrees(math.acos(-b / math.sqrt(c + a * a + b * b)))
        worst = max(worst, abs(found - angle))
        print(f"{angle} {found:.1f}", flush=True)
    return worst < 3


def flow_pictures() -> bool:
    for case, times in (
        ("radial-fingers", (0.3, 0.9, 1.7)),
        ("tumour", (1, 1.7, 2.3)),
        ("wetting", (0.016, 0.04, 0.5)),
    ):
        folder = run(case, case)
        draw_frames(case, [(folder, time, f"t = {time}") for time in times])

    plt.figure(figsize=(6.6, 1.8))
    plt.imshow(np.rot90(plt.imread(sorted((run("finger", "finger") / "images").iterdir())[-1]), -1))
    plt.axis("off")
    save("finger")

    folder = run("five-spot", "five-spot")
    _, axes = plt.subplots(1, 3, figsize=(7.2, 2.4), layout="constrained")
    pictures = {"Permeability": folder / "permeability.png", "t = 0.2": folder / "images" / "000008.png"}
    for axis, (title, file) in zip(axes, pictures.items(), strict=False):
        axis.imshow(plt.imread(file))
        axis.set_title(title, fontsize=10)
        axis.set_axis_off()
    rows = read_table(folder / "series.csv")
    axes[2].plot([row["gained_volume"] for row in rows], [row["outlet_phi"] for row in rows])
    axes[2].set(xlabel="gained_volume", ylabel="outlet_phi")
    save("five-spot")
    return rows[-1]["outlet_phi"] < 0.5
