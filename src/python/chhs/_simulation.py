"""Steps a case in memory. Nothing is written to disk."""

import dataclasses
import threading
import warnings
from typing import TYPE_CHECKING, Any, Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from chhs import _core
from chhs._case import Case

Array = NDArray[np.float64]


class SimulationWarning(UserWarning):
    """A result may be wrong, as when the steps are too long. The message says what helps."""


def _diagnostics_class() -> type:
    """It has a field for each column of the library's table.

    The fields from step_limit on default to 0, so that a new column breaks no call of the constructor.
    """
    columns = list(_core.blank_diagnostics.items())
    required = list(_core.blank_diagnostics).index("step_limit")
    return dataclasses.make_dataclass(
        "Diagnostics",
        [
            *((name, type(zero)) for name, zero in columns[:required]),
            *((name, type(zero), zero) for name, zero in columns[required:]),
        ],
        namespace={"__module__": __name__, "__doc__": "A state and the step that led to it: a row of series.csv."},
        frozen=True,
    )


if TYPE_CHECKING:

    @dataclasses.dataclass(frozen=True)
    class Diagnostics:
        """A state and the step that led to it: a row of series.csv. Each column is an int or a float."""

        def __init__(self, *values: float, **named_values: float) -> None: ...
        def __getattr__(self, column: str) -> Any: ...  # noqa: ANN401

else:
    Diagnostics = _diagnostics_class()


class Simulation:
    """A case on its way from t = 0 to time.end.

    Fields are read-only copies, shaped as in a frame: [y, x] or [z, y, x], and the velocity with a last axis of 3.
    Other threads run while it steps, and Ctrl-C stops it between two steps, from where it can go on.
    """

    def __init__(
        self,
        case: Case,
        phi: ArrayLike | None = None,
        *,
        backend: Literal["auto", "cpu", "cuda"] = "auto",
        threads: int | None = None,
        device: int = 0,
    ) -> None:
        """`phi` takes the place of the case's start, noise included. By default there is a thread for each core."""
        if not isinstance(case, Case):
            raise TypeError("a simulation needs a case from chhs.load_case()")
        if backend not in _core.Backend.__members__:
            raise _core.InputError(f'backend = {backend!r}: must be "auto", "cpu" or "cuda"')
        if threads is not None and not 1 <= threads <= 4096:
            raise _core.InputError(f"threads = {threads}: must be from 1 to 4096")
        execution = _core.Execution(_core.Backend[backend], threads or 0, device)
        self._case = case
        self._shape = tuple(reversed(case["grid.cells"]))
        self._lock = threading.RLock()  # the library's calls must not overlap
        self._warnings_given = 0
        if phi is None:
            self._core = _core.Simulation(case._core, execution)
        else:
            self._core = _core.Simulation(case._core, execution, self._checked(phi))
        self._give_warnings()

    def step(self) -> Diagnostics:
        """Takes one step, unless it has finished. Raises NumericalError, and keeps the state, if the step fails."""
        with self._lock:
            self._core.step()
            self._give_warnings()
            return self.diagnostics

    def run(self, until: float | None = None) -> Diagnostics:
        """Steps to exactly this time, or by default to time.end."""
        end = self._case["time.end"] if until is None else until
        while True:
            with self._lock:
                self._core.step_towards(end)
                self._give_warnings()
                if self._core.has_reached(end):
                    return self.diagnostics

    @property
    def case(self) -> Case:
        return self._case

    @property
    def backend(self) -> str:
        """Where it runs: "cpu" or "cuda"."""
        return self._core.execution().backend.name

    @property
    def finished(self) -> bool:
        with self._lock:
            return self._core.finished()

    @property
    def diagnostics(self) -> Diagnostics:
        with self._lock:
            return Diagnostics(**self._core.diagnostics())

    @property
    def warnings(self) -> list[str]:
        """All so far. Each was also given as a SimulationWarning."""
        with self._lock:
            return self._core.warnings()

    @property
    def phi(self) -> Array:
        return self._field(_core.Field.phi)

    @property
    def mu(self) -> Array:
        return self._field(_core.Field.mu)

    @property
    def pressure(self) -> Array:
        return self._field(_core.Field.pressure)

    @property
    def physical_pressure(self) -> Array:
        return self._field(_core.Field.physical_pressure)

    @property
    def velocity(self) -> Array:
        """That of the last step. It is zero before the first, and so is its z component in 2D."""
        return self._field(_core.Field.velocity)

    def _field(self, which: _core.Field) -> Array:
        with self._lock:
            values = self._core.field(which)
        if which == _core.Field.velocity:
            dimensions = len(self._shape)
            values = np.pad(values.reshape(-1, dimensions), [(0, 0), (0, 3 - dimensions)]).reshape(*self._shape, 3)
        else:
            values = values.reshape(self._shape)
        values.flags.writeable = False  # a change to the copy would not reach the simulation
        return values

    def _checked(self, phi: ArrayLike) -> Array:
        if np.ma.is_masked(phi):
            raise _core.InputError("phi has masked cells, and needs a value in each")
        values = np.asarray(phi)
        if values.dtype.kind not in "biuf":
            raise _core.InputError(f"phi must hold real numbers, not {values.dtype}")
        if values.shape != self._shape:
            hint = ": transpose it" if values.shape[::-1] == self._shape else ""
            raise _core.InputError(
                f"phi has shape {values.shape}, but grid.cells = {self._case['grid.cells']} needs shape "
                f"{self._shape}, with x last{hint}"
            )
        return np.ascontiguousarray(values, dtype=np.float64)

    def _give_warnings(self) -> None:
        for text in self._core.warnings()[self._warnings_given :]:
            self._warnings_given += 1
            warnings.warn(text, SimulationWarning, stacklevel=3)
