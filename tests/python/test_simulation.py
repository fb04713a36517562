import csv
import dataclasses
import multiprocessing
import os
import pickle
import signal
import sys
import threading
from concurrent.futures import ThreadPoolExecutor

import chhs
import numpy as np
import pytest
import xarray

FIELDS = ["phi", "mu", "pressure", "velocity", "physical_pressure"]
IN_3D = {"grid.cells": [20, 12, 8], "grid.size": [0.6, 0.36, 0.24]}


@pytest.mark.parametrize("overrides", [{}, IN_3D, {"amr.levels": 2}])
def test_fields_and_diagnostics_are_those_of_the_command(drop, overrides, command, tmp_path):
    case = chhs.load_case(drop, overrides | {"output.fields": FIELDS})
    (tmp_path / "case.toml").write_text(str(case))
    assert command("run", "case.toml", "--backend", "cpu").returncode == 0
    simulation = chhs.Simulation(case, backend="cpu")
    last = simulation.run()

    assert simulation.finished and simulation.backend == "cpu" and simulation.step() == last
    with (tmp_path / "out/case/series.csv").open() as table:
        row = list(csv.DictReader(table))[-1]
    assert list(dataclasses.asdict(last).items()) == [(name, float(text)) for name, text in row.items()]
    with xarray.open_dataset(tmp_path / "out/case/frames/000001.h5", engine="h5netcdf") as frame:
        for name in FIELDS:
            np.testing.assert_array_equal(getattr(simulation, name), frame[name].values, strict=True)
        axes = ("z", "y", "x")[-len(case["grid.cells"]) :]
        assert (frame.phi.dims, frame.velocity.dims) == (axes, (*axes, "component"))
        for axis, cells, size in zip(axes[::-1], case["grid.cells"], case["grid.size"], strict=True):
            np.testing.assert_allclose(frame[axis], (np.arange(cells) + 0.5) * size / cells, rtol=1e-15)


@pytest.mark.parametrize("tolerance", [0, 1e-3])
def test_run_lands_on_each_time_and_takes_no_step_for_round_off(drop, tolerance):
    simulation = chhs.Simulation(chhs.load_case(drop, {"time.tolerance": tolerance}))
    reached = simulation.run(until=0.0035)
    assert reached.time == 0.0035 and not simulation.finished
    assert simulation.run(until=np.nextafter(0.0035, 1)) == simulation.run(until=np.nextafter(0.0035, 0)) == reached
    for time, message in [(0.001, "already at"), (float("nan"), "cannot step"), (0.03, "time.end = 0.02")]:
        with pytest.raises(chhs.InputError, match=message):
            simulation.run(until=time)
    assert simulation.run(until=np.nextafter(0.02, 0)).time == 0.02 and simulation.finished


def test_a_given_phi_is_the_whole_start_in_any_layout(drop):
    from_formula = chhs.Simulation(chhs.load_case(drop))
    start = from_formula.phi
    case = chhs.load_case(drop, {"initial.phi": 0, "initial.noise": 0.1})
    from_formula.run()
    for phi in (start, np.asfortranarray(start), start.tolist(), np.repeat(start, 2, axis=1)[:, ::2]):
        simulation = chhs.Simulation(case, phi=phi)
        np.testing.assert_array_equal(simulation.phi, start)
        simulation.run()
        np.testing.assert_array_equal(simulation.phi, from_formula.phi)


@pytest.mark.parametrize(
    ("phi", "message"),
    [
        (np.zeros((40, 24)), "transpose it"),
        (np.zeros((24, 40), complex), "real numbers"),
        (np.ma.masked_all((24, 40)), "masked"),
        (np.where(np.arange(960).reshape(24, 40) == 43, np.nan, 0), r"NaN in cell \(3, 1\)"),
        (255 * np.eye(24, 40, dtype=np.uint8), "from 0 to 255"),
    ],
)
def test_a_bad_phi_is_refused(drop, phi, message):
    with pytest.raises(chhs.InputError, match=message):
        chhs.Simulation(chhs.load_case(drop), phi=phi)


def test_a_mask_is_not_taken_for_phi_in_silence(drop):
    with pytest.warns(chhs.SimulationWarning, match="from 0 to 1"):
        chhs.Simulation(chhs.load_case(drop), phi=np.eye(24, 40, dtype=bool))


def test_steps_that_are_too_long_give_one_warning_at_the_callers_line(drop):
    quench = {"initial.phi": 0, "initial.noise": 0.05, "model.peclet": 1, "model.buoyancy": 0}
    simulation = chhs.Simulation(chhs.load_case(drop, quench | {"time": {"order": 1, "step": 0.05, "end": 2}}))
    with pytest.warns(chhs.SimulationWarning) as given:
        simulation.run()
    assert [str(warning.message) for warning in given] == simulation.warnings
    assert sum(text.startswith("the steps are too long") for text in simulation.warnings) == 1
    assert given[0].filename == __file__


def test_a_failed_step_keeps_the_state(drop):
    simulation = chhs.Simulation(chhs.load_case(drop, {"model.buoyancy": 1e300, "time.order": 1}))
    start = simulation.phi
    with pytest.raises(chhs.NumericalError, match="step 1 "):
        simulation.step()
    np.testing.assert_array_equal(simulation.phi, start)


def test_bad_arguments_are_named(drop):
    case = chhs.load_case(drop)
    for arguments, message in [({"backend": "gpu"}, "backend"), ({"threads": 0}, "threads")]:
        with pytest.raises(chhs.InputError, match=message):
            chhs.Simulation(case, **arguments)
    with pytest.raises(chhs.InputError, match="use fewer cells"):
        chhs.Simulation(chhs.load_case(drop, {"grid.cells": [10**6, 10**6]}))
    with pytest.raises(ValueError, match="read-only"):
        chhs.Simulation(case).phi[0, 0] = 1


def test_other_threads_run_during_one_step(drop):
    simulation = chhs.Simulation(chhs.load_case(drop, {"grid.cells": [1000, 600]}), backend="cpu")
    go, ran = threading.Event(), []
    other = threading.Thread(target=lambda: ran.append(go.wait()))
    other.start()
    interval = sys.getswitchinterval()
    sys.setswitchinterval(1000)  # so that this thread gives up the GIL only of its own accord
    try:
        go.set()
        while not ran and not simulation.finished:
            simulation._core.step()
        assert ran
    finally:
        sys.setswitchinterval(interval)
        other.join()


@pytest.mark.filterwarnings("ignore::chhs.SimulationWarning")
def test_ctrl_c_stops_a_run_that_can_then_go_on(drop):
    case = chhs.load_case(drop, {"time.end": 1e6})
    simulation, unbroken = chhs.Simulation(case), chhs.Simulation(case)
    with pytest.raises(KeyboardInterrupt):
        threading.Timer(0.1, os.kill, [os.getpid(), signal.SIGINT]).start()
        simulation.run()
    simulation.step()
    while unbroken.diagnostics.step < simulation.diagnostics.step:
        unbroken.step()
    np.testing.assert_array_equal(simulation.phi, unbroken.phi)


def test_diagnostics_are_a_frozen_dataclass_of_ints_and_floats(drop):
    row = chhs.Simulation(chhs.load_case(drop), backend="cpu").step()
    counts = {"step", "cycles", "order", "solves", "cells", "step_limit"}
    for field in dataclasses.fields(chhs.Diagnostics):
        assert field.type is type(getattr(row, field.name)) is (int if field.name in counts else float)
    with pytest.raises(dataclasses.FrozenInstanceError):
        row.time = 1
    assert pickle.loads(pickle.dumps(row)) == row
    assert chhs.Diagnostics(*dataclasses.astuple(row)[:21]).step_limit == 0


def final_energy(case):
    return chhs.Simulation(case, backend="cpu", threads=2).run(until=0.002).energy


@pytest.mark.filterwarnings("ignore:.*fork:DeprecationWarning")
def test_threads_and_forked_processes_give_the_same_results(drop):
    case = chhs.load_case(drop, {"grid.cells": [400, 240]})
    alone = final_energy(case)
    with multiprocessing.get_context("fork").Pool(2) as pool:
        assert pool.map_async(final_energy, [case] * 2).get(timeout=120) == [alone] * 2
    with ThreadPoolExecutor(2) as threads:
        assert list(threads.map(final_energy, [case] * 2)) == [alone] * 2
