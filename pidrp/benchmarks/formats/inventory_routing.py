"""Parse `.prp` and DIMACS `.dat` files at face value; `multi_day` applies the conventions."""

import math
from dataclasses import dataclass
from typing import Literal

import numpy as np

from pidrp.benchmarks.formats.lines import MAX_SITES, Lines
from pidrp.model.arrays import Floats

Family = Literal["Archetti", "Boudia", "DIMACS"]
MAX_PERIODS = 1_000
UNLIMITED = 1e10
PRP_FAMILIES: dict[float, Family] = {1: "Archetti", 2: "Boudia"}
PRP_HEADER = ("Type", "n", "l", "u", "f", "C", "Q", "k")


@dataclass(frozen=True, kw_only=True)
class MultiDayFile:
    """Arrays have a row per site, the plant first."""

    family: Family
    xy: Floats
    holding_cost: Floats
    storage_capacity: Floats
    opening_stock: Floats
    demand: Floats
    vehicles: int
    vehicle_capacity: float
    cost_per_distance: float = 1
    setup_cost: float = 0
    unit_cost: float = 0
    daily_capacity: float = 0
    daily_receipt: float = 0


def parse_prp(lines: Lines) -> MultiDayFile:
    header = {"mc": 1.0}
    while len(lines.peek()) == 2:
        key, value = lines.take("a header entry", 2)
        if key not in (*PRP_HEADER, "mc"):
            raise lines.fault(f"unknown header entry {key[:40]!r}")
        [header[key]] = lines.to_numbers([value])
    if missing := [key for key in PRP_HEADER if key not in header]:
        raise lines.fault(f"the header lacks {', '.join(missing)}")
    family = PRP_FAMILIES[lines.to_count("Type", header["Type"], 1, 2)]
    n_sites = 1 + lines.to_count("n", header["n"], 0, MAX_SITES - 1)
    n_days = lines.to_count("l", header["l"], 1, MAX_PERIODS)
    vehicles = lines.to_count("k", header["k"], 0, UNLIMITED)

    sites = np.zeros((n_sites, 5))
    for site in range(n_sites):
        words = lines.take_site(site, "id x y : h H L MAX L0 OPENING", 10)
        if [words[2], *words[3::2]] != [":", "h", "L", "L0"]:
            raise lines.fault("expected 'id x y : h H L MAX L0 OPENING'")
        sites[site] = lines.to_numbers([*words[:2], *words[4::2]])
    if lines.take("the line 'd'", 1) != ["d"]:
        raise lines.fault("expected the line 'd'")
    demand = np.zeros((n_sites, n_days))
    for site in range(1, n_sites):
        demand[site] = lines.to_numbers(lines.take_site(site, "id and demands", 1 + n_days))

    return MultiDayFile(
        family=family,
        xy=sites[:, :2],
        holding_cost=sites[:, 2],
        storage_capacity=np.where(sites[:, 3] < UNLIMITED, sites[:, 3], math.inf),
        opening_stock=sites[:, 4],
        demand=demand,
        vehicles=vehicles,
        vehicle_capacity=header["Q"],
        cost_per_distance=header["mc"],
        setup_cost=header["f"],
        unit_cost=header["u"],
        daily_capacity=header["C"] if header["C"] < UNLIMITED else math.inf,
    )


def parse_dimacs(lines: Lines) -> MultiDayFile:
    header = lines.to_numbers(lines.take("'sites periods capacity vehicles'", 4))
    n_sites = lines.to_count("sites", header[0], 1, MAX_SITES)
    n_days = lines.to_count("periods", header[1], 1, MAX_PERIODS)
    vehicles = lines.to_count("vehicles", header[3], 0, UNLIMITED)

    plant = lines.to_numbers(lines.take_site(0, "0 x y opening receipt holding", 6))
    x, y, opening, receipt, holding = plant
    rows = [[x, y, opening, math.inf, 0, 0, holding]]
    for site in range(1, n_sites):
        layout = "id x y opening max min demand holding"
        rows.append(lines.to_numbers(lines.take_site(site, layout, 8)))
        if rows[-1][4]:
            raise lines.fault("a minimum stock above 0 is not supported")
    sites = np.array(rows)

    return MultiDayFile(
        family="DIMACS",
        xy=sites[:, :2],
        opening_stock=sites[:, 2],
        storage_capacity=sites[:, 3],
        demand=np.repeat(sites[:, 5:6], n_days, axis=1),
        holding_cost=sites[:, 6],
        vehicles=vehicles,
        vehicle_capacity=header[2],
        daily_receipt=receipt,
    )
