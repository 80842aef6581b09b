"""A plan's routes and sites as GeoJSON."""

from collections import Counter
from typing import Any

from pidrp.errors import InputError
from pidrp.model.problem import PLANT
from pidrp.report.routes import Route
from pidrp.report.view import PlanView


def feature_collection(view: PlanView) -> dict[str, Any]:
    problem = view.problem
    if problem.coordinates is None:
        raise InputError("GeoJSON needs coordinates for every site")
    points = problem.coordinates.tolist()
    rows = view.plan.routes.select("truck_id", "trip", "start_minute", "end_minute", "weight")
    features = [
        _feature("LineString", [points[site] for site in route.tour], **_route(view, route), **row)
        for route, row in zip(view.routes, rows.iter_rows(named=True), strict=True)
    ]
    missed = Counter(view.order_lines.drop_nulls("missed")["site_id"])
    for site, (site_id, name) in enumerate(zip(problem.site_ids, problem.site_names, strict=True)):
        kind = "plant" if site == PLANT else "customer"
        known = {"kind": kind, "site_id": site_id, "name": name}
        orders = {"missed_order_lines": missed[site_id]} if problem.order_lines else {}
        features.append(_feature("Point", points[site], **known, **orders))
    return {"type": "FeatureCollection", "features": features}


def _route(view: PlanView, route: Route) -> dict[str, Any]:
    """The lists have an entry per stop."""
    product_ids = view.problem.product_ids
    properties = {
        "kind": "route",
        "route_id": route.route_id,
        "period": route.day + 1,
        "date": route.date.isoformat(),
        "vehicle_type": route.vehicle.name,
        "truck": route.truck,
        "load": route.load,
        "distance": route.distance,
        "minutes": route.minutes,
        "cost": route.cost,
        "site_ids": [view.problem.site_ids[site] for site in route.sites],
        "quantities": [stop.units for stop in route.stops],
    }
    if view.has_time_of_day:
        properties["arrivals"] = [s.times and view.time(s.times.arrival) for s in route.stops]
    if product_ids[0] is not None:
        properties["products"] = [
            {product_ids[product]: units for product, units in stop.drops.items()}
            for stop in route.stops
        ]
    if any(view.units):
        properties["units"] = {product_ids[p] or "": view.units[p] for p in route.goods}
    if view.problem.order_lines:
        properties["order_ids"] = [stop.order_ids for stop in route.stops]
    return properties


def _feature(shape: str, coordinates: Any, **properties: Any) -> dict[str, Any]:
    geometry = {"type": shape, "coordinates": coordinates}
    return {"type": "Feature", "geometry": geometry, "properties": properties}
