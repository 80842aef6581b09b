"""Lines that add up, and dates that come with a time of day."""

import pytest

from pidrp.feeds import stock_readings
from tests.feeds.support import PLAN_DATE, failures, places

TRANSACTIONS = 'rows = "transactions"'


@pytest.fixture
def berlin(plain):
    path = plain.path / "pidrp.toml"
    path.write_text(path.read_text().replace('"UTC"', '"Europe/Berlin"'))
    return plain


def added(folder, lines, settings=""):
    rows = "".join(";".join(line) + "\n" for line in lines)
    folder.write("demand", f"site_id;date;quantity\n{rows}")
    folder.source("demand", f"{TRANSACTIONS}\n{settings}")
    return {row[0]: (row[1].day, row[2]) for row in folder.read("demand").rows()}


def test_a_timestamp_counts_for_its_day_in_the_workspaces_zone(berlin):
    days = {
        "2027-03-08 23:59:59": 8, "2027-03-08T23:30:00Z": 9, "2027-03-08T22:59:59.999Z": 8,
        "2027-03-08 19:00:00-05:00": 9, "2027-03-09 00:30:00+02": 8, "2027-03-08 23:30 UTC": 9,
        "2027-07-08T22:30:00Z": 9, "3/13/2027 11:30:00 PM": 13, "3/13/2027 12:30 AM": 13,
        "8. März 2027 um 14:05 Uhr": 8, "20270308235959": 8, "2027-03-08-23.30.00.000000": 8,
        "2027-03-08 23:30 CET": 8, "2027-03-08 18:30:00 EST": 9, "Mon Mar  8 23:30:00 UTC 2027": 9,
        "Mon Mar 08 2027 23:30:00 GMT+0000 (Greenwich Mean Time)": 9, "08MAR2027:23:30:00": 8,
        "2027-03-08T23:30+00:00[Europe/London]": 9, "08.03.2027 - 23h30": 8,
        "46454.99": 8, "1804548600": 9, "2027-03-08": 8,
    }  # fmt: skip
    read = added(berlin, [(text, text, "1") for text in days])
    assert {text: day for text, (day, _) in read.items()} == days


def test_returns_net_off_down_to_zero_however_they_are_written(plain):
    returns = ["-2", "2-", "2,00-", "2 -", "(2)", "(2,0)", "'-2", "−2", "–2", "- 2", "-2 €", "€-2"]
    lines = [(text, "2027-03-08", q) for text in returns for q in ("5", text)]
    lines += [("more back than sold", "2027-03-08", q) for q in ("1", "-2")]
    expected = dict.fromkeys(returns, (8, 3)) | {"more back than sold": (8, 0)}
    assert added(plain, lines) == expected


def test_a_day_without_a_line_is_zero_and_a_faulty_line_keeps_its_place(plain):
    added(plain, [("017", "2027-03-12 08:00", "5"), ("017", "2027-03-12 09:00", "6")])
    assert plain.problem().demand.sum(axis=0).tolist() == [0, 0, 0, 0, 11]
    plain.write("demand", plain.text("demand") + "017;2027-03-12;--2\n017;2027-03-12;1.500-\n")
    faults = failures(plain.validate())["demand.quantity_valid"]
    assert places(faults) == [(4, "quantity", "--2"), (5, "quantity", "1.500-")]
    assert "`decimal_mark`" in faults[1].expected


def test_a_file_of_lines_that_is_there_twice_is_refused(plain):
    _, (_, (fault,)) = plain.read_each("demand", [plain.text("demand")] * 2, TRANSACTIONS)
    assert "a copy of demand 00.dat" in fault.expected


def test_the_last_reading_of_a_day_counts(berlin):
    readings = "P1,2027-03-08 01:30,5\nP1,2027-03-07T23:30Z,4\n017,2027-03-07T23:30Z,3\n"
    berlin.write("inventory", f"site_id,date,on_hand\n{readings}")
    assert [(row[0], row[1].day, row[2]) for row in berlin.read("inventory").rows()] == [
        ("P1", 8, 5),
        ("017", 8, 3),
    ]


def test_an_evening_reading_opens_the_next_day_unless_that_is_past_the_plan_date(plain):
    readings = "P1,2027-03-07 22:10,5\n017,2027-03-07 06:00,4\nA-4,2027-03-08 22:10,3\n"
    plain.write("inventory", f"site_id,date,on_hand\n{readings}")
    with plain.stage("sites", "inventory", "demand") as staged:
        days = {row[0]: row[1].day for row in stock_readings(staged, PLAN_DATE).rows()}
    assert days == {"P1": 8, "017": 7, "A-4": 8}
