"""Small made-up instances in each format."""

PRP = """Type 2
n 3
l 3
u 2
f 100
C 1e+10
Q 50
k 2
mc 15
0 0 0 : h 1 L 500 L0 12
1 3 4 : h 1 L 30 L0 0
2 0 2.5 : h 1 L 30 L0 5
3 -6 1 : h 1 L 20 L0 9
d
1 10 12 9
2 5 6 7
3 4 8 8
"""

DAT = """3\t2\t40\t1
0\t0.0\t0.0\t50\t20\t0.03
1\t3.0\t4.0\t10\t20\t0\t10\t0.02
2\t6.0\t8.0\t5\t15\t0\t5\t0.01
"""

VRP = """NAME : small
TYPE : CVRP
DIMENSION : 4
EDGE_WEIGHT_TYPE : EUC_2D
CAPACITY : 10
NODE_COORD_SECTION
1 0 0
2 3 4
3 1 3
4 -6 3
DEMAND_SECTION
1 0
2 5
3 5
4 7
DEPOT_SECTION
1
-1
EOF
"""
SOL = "Route #1: 1 2\nRoute #2: 3\nCost 24\n"

# A van that may not stop at the last customer, a truck that may, and both can reload.
RICH_VRP = VRP.replace("CAPACITY : 10", "VEHICLES : 2\nSERVICE_TIME : 2").replace(
    "DEPOT_SECTION",
    """TIME_WINDOW_SECTION
1 0 100
2 20 30
3 0 10
4 0 60
RELEASE_TIME_SECTION
1 0
2 9
3 0
4 0
CAPACITY_SECTION
1 5
2 7
VEHICLES_FIXED_COST_SECTION
1 3
2 4
VEHICLES_UNIT_DISTANCE_COST_SECTION
1 1
2 2
VEHICLES_ALLOWED_CLIENTS_SECTION
1 2 3
2 2 3 4
VEHICLES_RELOAD_DEPOT_SECTION
1 1
2 1
DEPOT_SECTION""",
)

SOLOMON = """small

VEHICLE
NUMBER     CAPACITY
  2         10

CUSTOMER
CUST NO.  XCOORD.   YCOORD.    DEMAND   READY TIME  DUE DATE   SERVICE   TIME

    0      0      0      0      0    2000      0
    1      3      4      5   1500    1600     10
    2      1      3      5      0      10     10
    3     -6      3      7      0     100     10
"""


def written(folder, name, text, encoding="utf-8"):
    (folder / name).write_bytes(text.encode(encoding))
    return folder / name
