"""Cases, from files and from dictionaries."""

import json
import os
import tomllib
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from chhs import _core


class Case:
    """What to simulate. load_case() makes one, and it never changes.

    case["model.gamma"] is the value of a key, and str(case) is a case file with every default written out.
    """

    def __init__(self, core: _core.Case) -> None:
        if not isinstance(core, _core.Case):
            raise TypeError("make a case with chhs.load_case()")
        self._core = core

    def __getitem__(self, key: str) -> Any:  # noqa: ANN401  (each key has a type of its own)
        return dict(_flatten(tomllib.loads(str(self))))[key]

    def __str__(self) -> str:
        return self._core.to_toml()

    def __repr__(self) -> str:
        return f"chhs.load_case({tomllib.loads(str(self))!r})"

    def __eq__(self, other: object) -> bool:
        return isinstance(other, Case) and str(self) == str(other)

    def __hash__(self) -> int:
        return hash(str(self))

    def __reduce__(self) -> tuple[object, ...]:
        return load_case, (tomllib.loads(str(self)),)


def load_case(
    source: str | os.PathLike[str] | Mapping[str, object], overrides: Mapping[str, object] | None = None
) -> Case:
    """Reads a case file, or a dictionary with the same keys, and applies overrides as `chhs run --set` does.

    Keys may be dotted or nested: {"model.gamma": 0.06} or {"model": {"gamma": 0.06}}. Raises InputError.
    """
    if not isinstance(source, str | os.PathLike | Mapping):
        raise TypeError(f"a case comes from a path or a dictionary, not from {type(source).__name__}")
    if not isinstance(overrides, Mapping | None):
        raise TypeError('overrides must be a dictionary, such as {"model.gamma": 0.06}')
    if isinstance(source, Mapping):
        return Case(_core.make_case(_settings(source), _settings(overrides or {})))
    return Case(_core.load_case(source, _settings(overrides or {})))


def _flatten(table: Mapping[str, object], prefix: str = "") -> Iterator[tuple[str, object]]:
    for key, value in table.items():
        if isinstance(value, Mapping):
            yield from _flatten(value, f"{prefix}{key}.")
        else:
            yield f"{prefix}{key}", value


def _settings(table: Mapping[str, object]) -> list[str]:
    return [f"{key}={_toml(key, value)}" for key, value in _flatten(table)]


def _toml(key: str, value: object) -> str:
    if isinstance(value, np.ndarray) and value.ndim > 1:
        raise _core.InputError(f"{key} cannot be an array: give phi to Simulation(case, phi=...), and others as a file")
    if isinstance(value, np.ndarray | np.generic):
        value = value.tolist()
    if isinstance(value, os.PathLike):
        value = os.fspath(value)
    if isinstance(value, bool | str):
        return json.dumps(value, ensure_ascii=False)
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple | range):
        return f"[{', '.join(_toml(key, item) for item in value)}]"
    raise _core.InputError(f"{key} = {value!r}: must be a number, a string, a path, True, False, or a list of those")
