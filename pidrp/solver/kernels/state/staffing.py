"""The trucks that are out on each day, and the drivers whom the busiest day employs."""

from pidrp.solver.kernels.state import Network, Schedule
from pidrp.solver.kernels.support.jit import inlined, kernel


@kernel
def count_truck(net: Network, schedule: Schedule, day: int, vehicle: int, change: int) -> None:
    out, peak = schedule.trucks_out, net.vehicles[vehicle].least_peak
    out[day, vehicle] += change
    for other in range(len(schedule.days)):
        peak = max(peak, out[other, vehicle])
    out[len(schedule.days), vehicle] = peak
    schedule.totals[0].staffing = 0.0
    for each in range(len(net.vehicles)):
        schedule.totals[0].staffing += net.vehicles[each].peak_cost * peak_of(schedule, each)


@inlined
def peak_of(schedule: Schedule, vehicle: int) -> int:
    return int(schedule.trucks_out[len(schedule.days), vehicle])


@inlined
def hiring_cost(net: Network, schedule: Schedule, day: int, vehicle: int) -> float:
    """Of one more truck on this day."""
    if net.uses_peak_cost and schedule.trucks_out[day, vehicle] == peak_of(schedule, vehicle):
        return float(net.vehicles[vehicle].peak_cost)
    return 0.0
