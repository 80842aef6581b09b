"""Plan production, stock and delivery routes together.

Only the names in `__all__` are public. They load on first use, so the command line starts fast.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from pidrp.errors import InputError, NoPlanError, PidrpError

if TYPE_CHECKING:
    from pidrp.benchmarks.instances import read_instance
    from pidrp.forecasting import forecast
    from pidrp.model.checker import check
    from pidrp.model.plan import Plan
    from pidrp.model.problem import Problem
    from pidrp.model.problem.order_lines import OrderLine
    from pidrp.model.problem.resources import Product, Production, VehicleType
    from pidrp.solver import solve

__version__ = "0.1.0"
__all__ = [
    "InputError",
    "NoPlanError",
    "OrderLine",
    "PidrpError",
    "Plan",
    "Problem",
    "Product",
    "Production",
    "VehicleType",
    "check",
    "forecast",
    "read_instance",
    "solve",
]

_HOMES = {
    "OrderLine": "pidrp.model.problem.order_lines",
    "Plan": "pidrp.model.plan",
    "Problem": "pidrp.model.problem",
    "Product": "pidrp.model.problem.resources",
    "Production": "pidrp.model.problem.resources",
    "VehicleType": "pidrp.model.problem.resources",
    "check": "pidrp.model.checker",
    "forecast": "pidrp.forecasting",
    "read_instance": "pidrp.benchmarks.instances",
    "solve": "pidrp.solver",
}


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'pidrp' has no attribute {name!r}")
    return getattr(import_module(_HOMES[name]), name)


def __dir__() -> list[str]:
    return __all__
