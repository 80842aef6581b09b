"""The records of a search, the edits that change them, and undo."""

from pidrp.solver.kernels.state.layouts import NONE, PLANT, UNLIMITED, Array, Record, Records
from pidrp.solver.kernels.state.network import Network
from pidrp.solver.kernels.state.schedule import Schedule
from pidrp.solver.kernels.state.scratch import Scratch

__all__ = [
    "NONE",
    "PLANT",
    "UNLIMITED",
    "Array",
    "Network",
    "Record",
    "Records",
    "Schedule",
    "Scratch",
]
