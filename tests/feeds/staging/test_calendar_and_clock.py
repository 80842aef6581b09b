import datetime as dt

import pytest

from pidrp.feeds.spellings.calendar_names import read_weekdays
from pidrp.feeds.spellings.dates import read_dates
from pidrp.feeds.spellings.times import read_time, shows_compact_times


@pytest.mark.parametrize(
    ("month", "texts"),
    [
        (3, ["8. März 2027", "08-Mrz-27", "Montag, den 8. Maerz 2027", "Mo., 08.03.2027"]),
        (3, ["lun. 8 mars 2027", "lunes, 8 de marzo de 2027", "8 mrt. 2027", "8 marca 2027 r."]),
        (3, ["segunda-feira, 8 de março de 2027", "2027-03-08 Mon", "08.03.2027 (Mo)"]),
        (6, ["mar. 8 juin 2027", "8 giu 2027", "8 czerwca 2027", "mar 8 jun 2027"]),
        (8, ["8 août 2027", "8 ago 2027", "8 augusti 2027", "8-AOUT-27"]),
        (12, ["8 déc. 2027", "8 dic 2027", "8. Dez. 2027", "8. desember 2027"]),
    ],
)
def test_names_of_months_and_weekdays_in_dates(month, texts):
    assert read_dates(texts, None, dt.UTC) == {text: {dt.date(2027, month, 8)} for text in texts}


def test_a_month_that_could_be_two_is_none():
    assert read_dates(["8 jui 2027"], None, dt.UTC) == {"8 jui 2027": set()}


@pytest.mark.parametrize(
    "text", ["Sat Sun", "Sa, So", "samedi et dimanche", "sáb-dom", "za t/m zo", "lördag/söndag"]
)
def test_a_weekend_in_any_language(text):
    assert read_weekdays([text]) == {text: {"Sat Sun"}}


def test_the_column_tells_the_language_of_a_weekday():
    assert read_weekdays(["Do"])["Do"] == {"Thu", "Sun"}
    assert read_weekdays(["Do", "Mittwoch"])["Do"] == {"Thu"}
    assert read_weekdays(["Do", "jueves"])["Do"] == {"Sun"}


@pytest.mark.parametrize(
    ("meaning", "texts"),
    [
        ("06:30:00", ["6:30", "06:30:00", "6:30 AM", "6:30\u202fa.m.", "6.30", "6h30", "6 h 30"]),
        ("06:30:00", ["6u30", "6:30 Uhr", "kl. 06.30", "06:30 hrs", "0 days 06:30:00", "'6:30"]),
        ("18:00:00", ["6pm", "6:00:00 PM", "18", "18h", "18 Uhr", "PT18H", "17:59:59.999"]),
        ("00:15:00", ["12:15 AM", "0:15"]),
        ("12:00:00", ["noon", "12 noon", "12 PM"]),
        ("24:00:00", ["24:00"]),
        (None, ["25:00", "6:60", "13 PM", "morning", "390", "0.25", "6,5", "-1", "6-9", "inf"]),
    ],
)
def test_times_as_people_spell_them(meaning, texts):
    assert {text: read_time(text, False) for text in texts} == dict.fromkeys(texts, meaning)


def test_digits_alone_are_a_time_only_beside_a_leading_zero():
    assert shows_compact_times(["0630", "1020"]) and not shows_compact_times(["630", "1020"])
    assert (read_time("1020", True), read_time("1020", False)) == ("10:20:00", None)
