"""One small company, as the systems of several countries would export it."""

import datetime as dt
import json
import sqlite3
from contextlib import closing

import xlsxwriter

PLAN_DATE = dt.date(2027, 3, 8)
DAYS = [PLAN_DATE - dt.timedelta(days=back) for back in range(28, 0, -1)]
DEPOT = ("900", 50.1109, 8.6821)
STORES = [("0101", 50.0782, 8.2398), ("0102", 49.8728, 8.6512), ("0103", 50.1264, 8.9283)]
PRODUCTS = {"4711": "Rye", "4712": "Spelt"}
PAIRS = [(store, product) for store, *_ in STORES for product in PRODUCTS]
LINES = [
    (day, store, product, quantity)
    for day in DAYS
    for n, (store, product) in enumerate(PAIRS)
    for quantity in ((3 + n, 2) if day.weekday() < 6 else ())
]
SOLD = sum(line[-1] for line in LINES)
# As in most stock lists, a pair that has run out has no line.
STOCK = [(store, product, 10 + n) for n, (store, product) in enumerate(PAIRS[1:])]
IN_STORES = sum(line[-1] for line in STOCK)


def text_file(path, header, rows, separator=",", encoding="utf-8", title=""):
    lines = [header, *(separator.join(map(str, row)) for row in rows)]
    path.write_bytes((title + "\r\n".join(lines) + "\r\n").encode(encoding))


def comma(number):
    return str(number).replace(".", ",")


def british(folder):
    """No depot anywhere, till lines with times, and a stock list without a date."""
    text_file(
        folder / "Store List.csv",
        "Region Code,Store No,Store Name,Post Code,Size,Lat,Long",
        [("N", s, f"Shop {s}", f"AB{s}", "Large", lat, lon) for s, lat, lon in STORES],
    )
    text_file(
        folder / "export (3).csv",
        "Order No,Order Date,Delivery Date,Store No,SKU,Description,Unit Price,Qty,Net Amount",
        [
            (70000 + n, "01/02/2027", f"{day:%d/%m/%Y} 09:30", s, p, PRODUCTS[p], 1.5, q, 1.5 * q)
            for n, (day, s, p, q) in enumerate(LINES)
        ],
    )
    text_file(
        folder / "export (4).csv",
        "Location,Item Code,Qty Reserved,Qty On Hand,Stock Value",
        [(s, p, 1, q, 1.5 * q) for s, p, q in STOCK],
    )


def american(folder):
    """Sales know a store by its name, and come in a file a month."""
    text_file(
        folder / "locations.csv",
        "Store #,Store,Type,Latitude,Longitude",
        [
            (n, s, "DC" if s == "900" else "Express", *at)
            for n, (s, *at) in enumerate([*STORES, DEPOT])
        ],
    )
    for month in 2, 3:
        text_file(
            folder / f"sales_2027-0{month}.csv",
            "Date,Store,Item,Sales ($),Units Sold",
            [(f"{d:%m/%d/%Y}", s, p, 2.25 * q, q) for d, s, p, q in LINES if d.month == month],
        )
    text_file(
        folder / "inventory.csv",
        "As Of,Store,Item,Quantity",
        [("03/08/2027", *line) for line in [*STOCK, ("900", "4711", '"1,250"')]],
    )


def german(folder):
    options = {"separator": ";", "encoding": "cp1252"}
    text_file(
        folder / "Filialstamm.csv",
        "Filialnr.;Bezeichnung;PLZ;Breitengrad;Längengrad;Lagerkapazität",
        [("900", "Zentrallager Süd", 60311, *map(comma, DEPOT[1:]), "")]
        + [(s, f"Bäckerei {s}", 65183, comma(lat), comma(lon), 200) for s, lat, lon in STORES],
        title="Filialen, Stand 07.03.2027\r\n\r\n",
        **options,
    )
    text_file(
        folder / "Abverkäufe.csv",
        "Belegnummer;Belegdatum;Filiale;Artikelnummer;Menge;ME;Umsatz netto",
        [
            (n, f"{d:%d.%m.%Y}", s, p, f"{q},000", "ST", comma(1.5 * q))
            for n, (d, s, p, q) in enumerate(LINES)
        ],
        **options,
    )
    text_file(
        folder / "Bestände.csv",
        "Stichtag;Filiale;Artikelnummer;Lagerbestand",
        [("08.03.2027", *line) for line in [*STOCK, ("900", "4711", "1.250"), ("777", "4711", 5)]],
        **options,
    )


def french(folder):
    """One workbook. The depot is only in the stock list, and there is a sheet of trucks."""
    sheets = {
        "Magasins": (
            ["Code magasin", "Libellé", "Latitude", "Longitude"],
            [(s, f"M{s}", *at) for s, *at in STORES],
        ),
        "Ventes": (
            ["Date de vente", "Magasin", "Réf. article", "Qté vendue", "CA HT"],
            [(*line, 9.9) for line in LINES],
        ),
        "Stocks": (["Magasin", "Réf. article", "Quantité"], [*STOCK, ("ENT", "4711", 1250)]),
        "Camions": (["Véhicule", "Capacité"], [("Porteur 1", 300), ("Porteur 2", 200)]),
        "Notes": (["Auteur", "Remarque"], [("x", "y")]),
    }
    options = {"default_date_format": "dd/mm/yyyy"}
    with xlsxwriter.Workbook(folder / "données.xlsx", options) as book:
        for name, (header, rows) in sheets.items():
            sheet = book.add_worksheet(name)
            for number, row in enumerate([header, *rows]):
                sheet.write_row(number, 0, row)


def spanish(folder):
    """A planner's grid of sales, and JSON from an API."""
    stores = [{"idTienda": s, "nombre": f"T{s}", "latitud": a, "longitud": o} for s, a, o in STORES]
    (folder / "tiendas.json").write_text(json.dumps(stores))
    text_file(
        folder / "ventas.csv",
        ";".join(["Tienda", "Artículo", *(f"{day:%d/%m/%Y}" for day in DAYS)]),
        [
            (*pair, *(sum(line[3] for line in LINES if line[:3] == (d, *pair)) for d in DAYS))
            for pair in PAIRS
        ],
        ";",
    )
    text_file(folder / "existencias.csv", "Tienda;Artículo;Unidades", STOCK, ";")


def sap(folder):
    text_file(
        folder / "t001w.txt",
        "WERKS\tNAME1\tLAT\tLON",
        [(s, f"F{s}", *at) for s, *at in [DEPOT, *STORES]],
        "\t",
    )
    text_file(
        folder / "vbrp.txt",
        "FKDAT\tWERKS\tMATNR\tFKIMG\tNETWR",
        [(f"{d:%Y%m%d}", s, p, f"{q}.000", f"{q}.50") for d, s, p, q in LINES],
        "\t",
        "utf-16",
    )
    lines = [(s, p, f"{q}.000") for s, p, q in [*STOCK, ("900", "4711", 1250)]]
    text_file(folder / "mard.txt", "WERKS\tMATNR\tLABST", lines, "\t")


def polish(folder):
    """A code page that only the words give away, and a map program's names for degrees."""
    options = {"separator": ";", "encoding": "cp1250"}
    places = [(s, comma(lon), comma(lat)) for s, lat, lon in STORES]
    text_file(folder / "sklepy.csv", "Nr sklepu;X;Y", places, **options)
    text_file(
        folder / "a.csv",
        "Data sprzedaży;Nr sklepu;Indeks;Rok;Ilość",
        [(*x[:3], 2027, x[3]) for x in LINES],
        **options,
    )
    text_file(folder / "b.csv", "Nr sklepu;Indeks;Stan", STOCK, **options)


def web_shop(folder):
    """One database. Its trucks have a row each, so that their types repeat."""
    tables = {
        "customers(cust_ref, name, lat, lng)": [(s, f"C{s}", *at) for s, *at in STORES],
        "order_lines(created_at, cust_ref, product_id, quantity)": [
            (f"{day}T10:00:00Z", *line) for day, *line in LINES
        ],
        "stock_levels(cust_ref, product_id, quantity)": STOCK,
        "vehicles(plate, vehicle_type, capacity)": [("AB 1", "van", 90), ("AB 2", "van", 90)],
    }
    with closing(sqlite3.connect(folder / "shop.db")) as database, database:
        for table, rows in tables.items():
            database.execute(f"CREATE TABLE {table}")
            database.executemany(f"INSERT INTO {table} VALUES (?{', ?' * table.count(',')})", rows)


def finnish(folder):
    """No word of it is known but the coordinates, so only the values can tell."""
    text_file(folder / "myymalat.csv", "Tunnus,Lat,Lon", STORES)
    sales = [(d, s, q) for d, s, _, q in LINES]
    text_file(folder / "myynti.csv", "Päivä,Myymälä,Määrä", sales)
    text_file(folder / "varasto.csv", "Myymälä,Määrä", [(s, q) for s, _, q in STOCK])
