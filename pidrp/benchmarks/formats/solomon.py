"""Parse Solomon's format, which Gehring and Homberger also use."""

import numpy as np

from pidrp.benchmarks.formats.lines import MAX_SITES, Lines
from pidrp.benchmarks.formats.routing_file import RoutingFile, VehicleRow

ROW = "number x y demand ready due service"
HEADINGS = ("VEHICLE", "CUSTOMER")
HEADER_LINES = 5


def is_solomon(lines: Lines) -> bool:
    return any(" ".join(lines.peek(ahead)).upper() in HEADINGS for ahead in range(HEADER_LINES))


def parse_solomon(lines: Lines) -> RoutingFile:
    if lines.peek()[0].upper() != "VEHICLE":
        lines.take("the name")
    _skip_headings(lines, "VEHICLE", "NUMBER")
    count, capacity = lines.to_amounts("the fleet", lines.take("'number capacity'", 2))
    trucks = (VehicleRow(capacity),) * lines.to_count("the number of vehicles", count, 0, MAX_SITES)
    _skip_headings(lines, "CUSTOMER", "CUST")

    rows = [_take_site(lines, 0)]
    while lines.peek():
        rows.append(_take_site(lines, len(rows)))
    sites = np.array(rows)
    return RoutingFile(
        xy=sites[:, :2],
        demand=sites[:, 2],
        windows=sites[:, 3:5],
        service=sites[:, 5],
        trucks=trucks,
    )


def _skip_headings(lines: Lines, *headings: str) -> None:
    for heading in headings:
        if not lines.take(f"the heading {heading}")[0].upper().startswith(heading):
            raise lines.fault(f"expected the heading {heading}")


def _take_site(lines: Lines, site: int) -> list[float]:
    x, y, demand, ready, due, service = lines.take_site(site, ROW, 7)
    if site >= MAX_SITES:
        raise lines.fault(f"there are more than {MAX_SITES:,} sites")
    if site == 0 and lines.to_numbers([demand]) != [0]:
        raise lines.fault("the depot can have no demand")
    return [
        *lines.to_numbers([x, y]),
        *lines.to_amounts("the demand", [demand]),
        *lines.to_window([ready, due]),
        *lines.to_amounts("the service time", [service]),
    ]
