"""Shortcuts into the SCIP models, past the search."""

from pidrp.model.settings import SolverSettings
from pidrp.solver.budget import Budget
from pidrp.solver.mip.exact import ExactMethod
from pidrp.solver.mip.relaxation import relax
from pidrp.solver.task import Task


def task_of(problem):
    return Task.plain(problem)


def untimed():
    return Budget(SolverSettings(iterations=1))


def bound_of(problem):
    return relax(task_of(problem), untimed()).lower_bound


def optimum_of(task):
    method = ExactMethod(task, untimed())
    method.allocate()
    return method.route().decisions
