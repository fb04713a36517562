"""Two fluids that separate and flow in a Hele-Shaw cell or a porous medium: the Cahn-Hilliard-Hele-Shaw system."""

from chhs import _core
from chhs._case import Case, load_case
from chhs._core import InputError, NumericalError
from chhs._simulation import Diagnostics, Simulation, SimulationWarning

__all__ = ["Case", "Diagnostics", "InputError", "NumericalError", "Simulation", "SimulationWarning", "load_case"]
__version__: str = _core.version
