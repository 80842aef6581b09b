import datetime as dt
from zoneinfo import ZoneInfo

import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from pidrp.feeds.spellings.dates import read_dates
from tests.feeds.support import Folder

MARCH_8, AUGUST_3 = dt.date(2027, 3, 8), dt.date(2027, 8, 3)


def meanings(text, *others, date_format=None):
    return read_dates([text, *others], date_format, ZoneInfo("Europe/Berlin"))[text]


@pytest.mark.parametrize(
    "text",
    [
        "2027-03-08", "2027/3/8", "20270308", "08.03.2027", "8. 3. 2027", "8.3.27", "8 Mar 2027",
        "08-MAR-27", "08MAR2027", "March 8th, 2027", "Monday, 8 March 2027", "46454", "46454.0",
        "2027-03-08 00:00:00.000", "2027-03-08T00:00:00Z", "2027-03-08T00:00:00-05:00",
        "Mar 8, 2027 12:00:00 AM", "08.03.2027 0:00", "2027-03-07 23:00:00+00:00",
    ],
)  # fmt: skip
def test_common_spellings_of_a_date(text):
    assert meanings(text) == {MARCH_8}


@pytest.mark.parametrize(
    "text", ["2027-02-30", "2027-03-08 14:30", "2027-03-08 12:00", "46454.5", "8", "9999-12-31"]
)
def test_what_is_not_a_day(text):
    assert meanings(text) == set()


def test_day_and_month_are_told_apart_only_on_evidence():
    assert meanings("08/03/2027") == {MARCH_8, AUGUST_3}
    assert meanings("08/03/2027", "13/03/2027") == {MARCH_8}
    assert meanings("08/03/2027", "03/13/2027") == {AUGUST_3}
    assert meanings("08/03/2027", "03/13/2027", "13/03/2027") == {MARCH_8, AUGUST_3}
    assert meanings("08.03.2027", "03.13.2027") == {AUGUST_3}
    assert meanings("08.03.2027", "03/13/2027") == {MARCH_8}
    assert meanings("27-03-08") == {MARCH_8, dt.date(2008, 3, 27)}


def test_a_stated_format_settles_the_order_and_is_held_to():
    assert meanings("8/3/27 00:00", date_format="%d/%m/%Y") == {MARCH_8}
    assert meanings("08.03.2027", date_format="%m/%d/%Y") == {AUGUST_3}
    assert meanings("2027-03-08", date_format="%m/%d/%Y") == {MARCH_8}
    assert meanings("03/13/2027", date_format="%d/%m/%Y") == set()
    assert meanings("2027-03-08 05:30", date_format="%Y-%m-%d %H:%M") == {MARCH_8}


@settings(derandomize=True)
@given(
    st.lists(st.dates(dt.date(2000, 1, 1), dt.date(2060, 1, 1)), min_size=1),
    st.sampled_from(["%d/%m/%Y", "%m/%d/%Y", "%m/%d/%y", "%d-%m-%y", "%y-%m-%d", "%d %B %Y"]),
)
def test_a_date_is_never_misread(dates, pattern):
    written = {date.strftime(pattern): date for date in dates}
    assert all(written[t] in found for t, found in read_dates(written, None, dt.UTC).items())
    assert read_dates(written, pattern, dt.UTC) == {t: {date} for t, date in written.items()}


def quantities(folder, texts, delimiter=";"):
    rows = [f'2027-03-08{delimiter}"{text}"' for text in texts]
    folder.write("receipts", "\n".join([f"date{delimiter}quantity", *rows]))
    return folder.read("receipts")["quantity"].to_list()


@pytest.mark.parametrize(
    "numbers",
    [
        {"1.234,5": 1234.5, "1.234": 1234, "0,125": 0.125, "1,234": 1.234, "1.000.000": 1e6},
        {"1,234.5": 1234.5, "1,234": 1234, "1.234": 1.234, "12,34,567": 1234567, ".5": 0.5},
        {"1 234": 1234, "1\u202f234,5": 1234.5, "1'234": 1234, "1,5E+03": 1500, "€ 12,50": 12.5},
        {"+7": 7, "−7": -7, "007": 7, "\uff11\uff12": 12},
        {"1,234": None, "1.234": None, "950": 950},
        {"1,5": 1.5, "2,25": 2.25, "3,1416": 3.1416, "4.000": 4000},
        {"1,234": None, "1,5": 1.5, "2.5": 2.5},
        dict.fromkeys(
            ["12 kg", "5%", "1,2,3", "1 2", "1_000", "0x10", "inf", "NaN", "1e999", "#N/A"]
        ),
    ],
)
def test_numbers_are_read_by_the_evidence_of_their_column(folder, numbers):
    assert quantities(folder, numbers) == list(numbers.values())


def test_a_comma_separated_file_has_decimal_points(folder):
    assert quantities(folder, ["1.234", "1,234"], ",") == [1.234, None]


def test_a_stated_decimal_mark_settles_and_is_held_to(folder):
    folder.configure('decimal_mark = ","')
    assert quantities(folder, ["1,234", "1.234", "1.5", "2.5"]) == [1.234, 1234, None, None]


def test_coordinates_say_nothing_about_the_other_columns(folder):
    header = "site_id;kind;lat;lon;storage_capacity;holding_cost\n"
    folder.write("sites", header + "P;plant;52.52;13.405;1.200;1")
    assert folder.read("sites").select("longitude", "storage_capacity").row(0) == (13.405, None)
    folder.write("sites", header + "P;plant;52.52;13.405;1.200;0,5")
    assert folder.read("sites").select("longitude", "storage_capacity").row(0) == (13.405, 1200)


@settings(derandomize=True, max_examples=30, deadline=None)
@given(
    st.lists(st.integers(0, 10**9) | st.integers(0, 10**4), min_size=1, max_size=4),
    st.integers(0, 4),
    st.sampled_from([(",", "."), (".", ","), (" ", ","), ("", ","), ("", "."), ("'", ".")]),
)
@pytest.mark.slow
def test_a_number_is_never_misread(tmp_path_factory, digits, decimals, marks):
    folder = Folder(tmp_path_factory.mktemp("numbers"))
    numbers = [number / 10**decimals for number in digits]
    style = str.maketrans({",": marks[0], ".": marks[1]})
    texts = [f"{number:,.{decimals}f}".translate(style) for number in numbers]
    assert all(
        read in (n, None) for read, n in zip(quantities(folder, texts), numbers, strict=True)
    )
    folder.configure(f'decimal_mark = "{marks[1]}"')
    assert quantities(folder, texts) == numbers
