"""Made-up distributors, with tables as their routing and ERP systems keep them."""

from tests.onboarding.companies import DAYS, comma, text_file

DEPOT = ("D01", 44.5384, 18.6671)
# Code, place, window in minutes, km from the depot.
CUSTOMERS = [
    ("0870", 44.5912, 18.5203, 480, 840, 17.5),
    ("1204", 44.4471, 18.6498, 420, 960, 13.25),
    ("3311", 44.7033, 18.3101, 540, 1440, 44.0),
    ("0045", 44.4102, 18.8735, 0, 780, 28.5),
]
# Code, kg and m3 of a unit.
ARTICLES = [("A-100", 2.5, 0.01), ("B-200", 12.0, 0.04)]
LINES = [
    (day, code, article, 3 + n + day.day % 3, kg, m3)
    for day in DAYS
    for n, (code, *_) in enumerate(CUSTOMERS)
    for article, kg, m3 in ARTICLES
]
STOCK = {code: (7 + 2 * n, 20 - n) for n, (code, *_) in enumerate(CUSTOMERS)}
TRUCKS = [("T-11", 1400, 9.5), ("T-12", 3500, 18.0), ("T-13", 900, 6.0)]
BARRED = [("0870", "T-12"), ("0045", "T-12"), ("0045", "T-11")]
ROUTES = (2946091, 2958047)


def counted(rows, start=0):
    return [(number, *row) for number, row in enumerate(rows, start)]


def by_route(rows):
    return counted((route, *row) for route in ROUTES for row in counted(rows, 1))


def routing_system(folder):
    """Every table repeats its rows for each day's routing, behind an unnamed counter."""
    text_file(
        folder / "2_table_customers.csv",
        ",ROUTE_ID,CUSTOMER_NUMBER,CUSTOMER_CODE,CUSTOMER_LATITUDE,CUSTOMER_LONGITUDE,"
        "CUSTOMER_TIME_WINDOW_FROM_MIN,CUSTOMER_TIME_WINDOW_TO_MIN,CUSTOMER_DELIVERY_SERVICE_TIME_MIN",
        by_route([(*customer[:5], 12) for customer in CUSTOMERS]),
    )
    text_file(
        folder / "3_table_vehicles.csv",
        ",ROUTE_ID,VEHICLE_NUMBER,VEHICLE_CODE,VEHICLE_TOTAL_WEIGHT_KG,VEHICLE_TOTAL_VOLUME_M3,"
        "VEHICLE_FIXED_COST,VEHICLE_VARIABLE_COST_KM,VEHICLE_AVAILABLE_TIME_FROM_MIN,"
        "VEHICLE_AVAILABLE_TIME_TO_MIN,RESULT_VEHICLE_FINAL_WEIGHT_KG",
        by_route([(*truck, 40, 0.6, 360, 1080, 700) for truck in TRUCKS]),
    )
    text_file(
        folder / "4_table_depots.csv",
        ",ROUTE_ID,DEPOT_NUMBER,DEPOT_CODE,DEPOT_LATITUDE,DEPOT_LONGITUDE,"
        "DEPOT_AVAILABLE_TIME_FROM_MIN,DEPOT_AVAILABLE_TIME_TO_MIN",
        by_route([(*DEPOT, 300, 1320)]),
    )
    text_file(
        folder / "5_table_constraints.csv",
        ",ROUTE_ID,CONSTRAINT_NUMBER,CONSTRAINT_CUSTOMER_CODE,CONSTRAINT_VEHICLE_CODE",
        by_route(BARRED),
    )
    text_file(
        folder / "6_table_cust_depots_distances.csv",
        ",ROUTE_ID,CUSTOMER_NUMBER,DEPOT_CODE,CUSTOMER_CODE,DIRECTION,DISTANCE_KM,TIME_DISTANCE_MIN",
        by_route(
            [
                (DEPOT[0], code, way, km + more, 1.5 * (km + more))
                for code, *_, km in CUSTOMERS
                for way, more in (("DEPOT->CUSTOMER", 0), ("CUSTOMER->DEPOT", 1))
            ]
        ),
    )
    text_file(
        folder / "7_table_cust_cust_distances.csv",
        ",ROUTE_ID,N,CUSTOMER_CODE_FROM,CUSTOMER_CODE_TO,DISTANCE_KM,TIME_DISTANCE_MIN",
        by_route([("0870", "1204", 25, 37.5)]),
    )
    text_file(
        folder / "1_route_settings.csv", ",ROUTE_ID,PENALTY", counted((r, 400) for r in ROUTES)
    )
    text_file(
        folder / "9_table_order_lines.csv",
        ",DELIVERY_DATE,CUSTOMER_CODE,ARTICLE_CODE,ORDER_LINE_QTY,TOTAL_WEIGHT_KG,TOTAL_VOLUME_M3",
        counted((*line, q, q * kg, round(q * m3, 4)) for *line, q, kg, m3 in LINES),
    )
    text_file(
        folder / "10_table_stock.csv",
        ",CUSTOMER_CODE,A-100,B-200,Total",
        counted((code, *held, sum(held)) for code, held in STOCK.items()),
    )


def erp(folder):
    """Semicolons, an ID in every table, places in one cell, tonnes, metres and product names."""

    def table(name, header, rows):
        cells = ([comma(c) if isinstance(c, float) else c for c in row] for row in rows)
        text_file(folder / name, header, counted(cells, 1), ";")

    table(
        "CLIENTS.csv",
        "ID;CLI_CODE;CLI_NAME;CLI_GPS;CLI_DIST_FROM_DEPOT_M;STOCK_FLOUR;STOCK_OIL",
        [
            (code, f"Shop {code}", f"{lat}, {lon}", int(1000 * km), *STOCK[code])
            for code, lat, lon, *_, km in CUSTOMERS
        ],
    )
    table(
        "WAREHOUSES.csv",
        "ID;CODE;NAME;GEOM",
        [(DEPOT[0], "Main", f"POINT({DEPOT[2]} {DEPOT[1]})")],
    )
    table(
        "DELIVERY_WINDOWS.csv",
        "ID;CLIENT_CODE;TW_START;TW_END",
        [(c[0], *(m // 60 * 100 for m in c[3:5])) for c in CUSTOMERS],
    )
    table(
        "TRUCKS.csv",
        "ID;TRUCK_CODE;TRUCK_PAYLOAD_T;TRUCK_CAPACITY_M3",
        [(code, kg / 1000, m3) for code, kg, m3 in TRUCKS],
    )
    table("NOT_ALLOWED.csv", "ID;CLIENT_CODE;TRUCK_CODE", BARRED)
    table(
        "ITEMS.csv",
        "ID;ITEM_CODE;ITEM_NAME;ITEM_WEIGHT_KG;ITEM_VOLUME_L",
        [
            (c, name, kg, 1000 * m3)
            for (c, kg, m3), name in zip(ARTICLES, ["Flour", "Oil"], strict=True)
        ],
    )
    table(
        "SALES.csv",
        "ID;SAL_DATE;SAL_CLIENT;SAL_ITEM;SAL_QTY",
        [(f"{day:%d.%m.%Y}", *line[:3]) for day, *line in LINES],
    )
