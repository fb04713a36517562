import importlib.metadata
import pickle
from pathlib import Path

import chhs
import numpy as np
import pytest

INPUTS = Path(__file__).parents[2] / "inputs"


def test_a_file_takes_overrides():
    case = chhs.load_case(INPUTS / "spinodal.toml", {"model.gamma": 0.06, "grid": {"boundary": "periodic"}})
    assert (case["model.gamma"], case["grid.boundary"], case["model.epsilon"]) == (0.06, "periodic", 0.03)
    with pytest.raises(KeyError):
        case["model.gama"]


def test_a_dictionary_a_file_and_a_pickle_give_the_same_case(drop, tmp_path):
    case = chhs.load_case(
        drop, {"initial.phi": "0.1 *\n cos(x)", "model.permeability": {"file": tmp_path / 'k "é".npy'}}
    )
    (tmp_path / "case.toml").write_text(str(case))
    assert chhs.load_case(str(tmp_path / "case.toml")) == case == pickle.loads(pickle.dumps(case)) == eval(repr(case))
    assert case["model.permeability.file"] == str(tmp_path / 'k "é".npy')
    assert case != chhs.load_case(drop)


def test_a_file_comes_with_its_array(drop, tmp_path):
    np.savez(tmp_path / "rock.npz", a=np.ones((2, 2)), b=[[1, 2], [3, -4]])
    rock = {"file": tmp_path / "rock.npz", "array": "b", "resample": True}
    case = chhs.load_case(drop, {"model.permeability": rock})
    assert (case["model.permeability.array"], case["model.permeability.resample"]) == ("b", True)
    assert case == pickle.loads(pickle.dumps(case))
    with pytest.raises(chhs.InputError, match="is -4 in cell"):
        chhs.Simulation(case)
    with pytest.warns(chhs.SimulationWarning, match="the permeability rock.npz: .* is stretched"):
        chhs.Simulation(chhs.load_case(drop, {"model.permeability": rock | {"array": "a"}}))


def test_numpy_values_keep_every_digit(drop):
    case = chhs.load_case(
        drop, {"grid.cells": np.array([8, 6]), "model.gamma": np.float64(1) / 3, "output.float32": np.True_}
    )
    assert (case["grid.cells"], case["model.gamma"], case["output.float32"]) == ([8, 6], 1 / 3, True)


@pytest.mark.parametrize(
    ("more", "message"),
    [
        ({"model.gama": 1}, "^model.gama = 1: unknown key; did you mean model.gamma"),
        ({"model.gamma": 1}, "is given twice"),
        ({"model.mobility": None}, "must be a number, a string"),
        ({"model.mobility": float("nan")}, "must be a number above 0"),
        ({"model.permeability": np.ones((24, 40))}, "cannot be an array"),
        ({"initial.file": "a.npy"}, "not both"),
        ({"sweep": {"initial.seed": range(3)}}, "this is a study"),
    ],
)
def test_a_bad_dictionary_is_refused_with_its_cause(drop, more, message):
    with pytest.raises(chhs.InputError, match=message):
        chhs.load_case(drop | more)


def test_errors_have_the_words_of_the_command(command, tmp_path):
    file = tmp_path / "bad.toml"
    file.write_bytes(b'[grid]\ncells = "caf\xe9"\n')
    for path, overrides in [(file, {}), (INPUTS / "spinodal.toml", {"model.epsilon": -1}), (tmp_path / "none", {})]:
        with pytest.raises(chhs.InputError) as raised:
            chhs.load_case(path, overrides)
        said = command("check", path, *(f"--set={key}={value}" for key, value in overrides.items()))
        assert said.stderr == f"error: {raised.value}\n"
        assert str(pickle.loads(pickle.dumps(raised.value))) == str(raised.value)


def test_the_command_and_the_module_have_one_version(command):
    assert importlib.metadata.version("chhs") == chhs.__version__
    assert command("--version").stdout.startswith(f"chhs {chhs.__version__} ")
