from pidrp import solve
from pidrp.benchmarks.generator import generate
from pidrp.solver.mip import exact


def test_a_run_that_was_cut_short_replays(monkeypatch):
    problem = generate(customers=4, days=5).replace(shortage_cost=50)
    with monkeypatch.context() as patch:
        # Stops SCIP early, as a time limit would, but at the same point on any machine.
        patch.setattr(exact, "PARAMETERS", (*exact.PARAMETERS, "limits/solutions = 1"))
        stopped = solve(problem, method="exact", time_limit=600)
    again = solve(problem, method="exact", trace=stopped.record.trace)
    assert "before a proof" in stopped.notes[0]
    assert stopped.lower_bound < stopped.total_cost
    assert again.deliveries.equals(stopped.deliveries)
    assert (again.notes, again.lower_bound) == (stopped.notes, stopped.lower_bound)
