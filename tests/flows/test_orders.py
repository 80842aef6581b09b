"""Customers who order and goods that are bought, from one night to the next."""

import datetime as dt

from pidrp.warehouse import load_run
from tests.flows.support import Depot


def test_a_router_names_bad_rows_delivers_each_line_once_and_replays(
    tmp_path, endpoint, prefect_api
):
    depot = Depot(tmp_path / "depot", endpoint, "router")
    output = depot.run()
    assert "line 6, latest_date" in output
    status = "SELECT order_id, day(date), days_late FROM current_order_status ORDER BY ALL"
    # SO-2 waits for the next day's trip to its neighbour.
    assert depot.sql(status) == [
        ("SO-1", 8, 0),
        ("SO-2", 9, 1),
        ("SO-3", 9, 0),
        ("SO-5", None, None),
    ]
    assert endpoint.events == ["plan misses orders for 2027-03-08"]
    assert "order SO-5: 500 of 500 missed" in endpoint.alerts[0]["message"]

    assert (
        "the plan for 2027-03-08 delivered it"
        in depot.pidrp("validate", "--date", "2027-03-09").output
    )
    depot.run(day=9)
    assert depot.sql(status)[:2] == [("SO-2", 9, 1), ("SO-3", 9, 0)]
    second = load_run(depot.warehouse)
    assert depot.warehouse.joinpath("reports", f"{second.run_id}.html").exists()
    assert "identical" in depot.pidrp("replay", second.run_id).output


def test_purchases_extras_and_a_missing_reading_carry_over(tmp_path, endpoint, prefect_api):
    depot = Depot(tmp_path / "depot", endpoint, "mixed")
    depot.run()
    first, ninth = load_run(depot.warehouse), dt.date(2027, 3, 9)
    [(ordered, due, bought)] = depot.sql(
        "SELECT day(order_date), day(date), quantity FROM purchases"
    )
    assert (ordered, due) == (8, 10)
    assert depot.sql("SELECT unit, purchase_lead_days FROM products") == [("case", 2)]
    assert depot.column("SELECT date IS NOT NULL FROM order_status") == [True] * 3

    stock = dict(first.plan.inventory.filter(date=ninth)["site_id", "opening"].rows())
    depot.append("feeds/inventory.csv", f"DC,{ninth},{stock['DC']}\n")
    assert "nothing_estimated" in depot.run(day=9)
    second = load_run(depot.warehouse)
    assert dict(second.plan.inventory.filter(date=ninth)["site_id", "opening"].rows()) == stock
    assert second.problem.receipts.tolist() == [0, bought, 0, 0]
    assert "identical" in depot.pidrp("replay", second.run_id).output
    assert endpoint.events == []
