"""The names of months and weekdays in the main European languages, whole or cut short."""

import re
import unicodedata
from collections.abc import Collection, Mapping
from functools import lru_cache

ENGLISH = "en"
# Without accents. A stroke separates other forms of one name.
MONTHS = {
    "en": "january february march april may june july august september october november december",
    "de": "januar/janner februar/feber marz/maerz/mrz april mai juni juli august september oktober "
    "november dezember",
    "fr": "janvier fevrier mars avril mai juin juillet aout septembre octobre novembre decembre",
    "es": "enero febrero marzo abril mayo junio julio agosto septiembre/setiembre octubre "
    "noviembre diciembre",
    "it": "gennaio febbraio marzo aprile maggio giugno luglio agosto settembre ottobre novembre "
    "dicembre",
    "pt": "janeiro fevereiro marco abril maio junho julho agosto setembro outubro novembro "
    "dezembro",
    "nl": "januari februari maart/mrt april mei juni juli augustus september oktober november "
    "december",
    "pl": "styczen/stycznia luty/lutego marzec/marca kwiecien/kwietnia maja czerwiec/czerwca "
    "lipiec/lipca sierpien/sierpnia wrzesien/wrzesnia pazdziernika listopada grudzien/grudnia",
    "sv": "januari februari mars april maj juni juli augusti september oktober november december",
    "da": "januar februar marts/mars april maj/mai juni juli august september oktober november "
    "december/desember",
}
WEEKDAYS = {
    "en": "monday tuesday wednesday/weds thursday friday saturday sunday",
    "de": "montags dienstags mittwochs donnerstags freitags samstags/sonnabend sonntags",
    "fr": "lundi mardi mercredi jeudi vendredi samedi dimanche",
    "es": "lunes martes miercoles jueves viernes sabados domingos",
    "it": "lunedi martedi mercoledi giovedi venerdi sabato domenica",
    "pt": "segunda terca quarta quinta sexta sabados domingos",
    "nl": "maandag dinsdag woensdag donderdag vrijdag zaterdag zondag",
    "pl": "poniedzialek/pn wtorek sroda czwartek piatek/pt sobota/sb niedziela/nd/niedz",
    "sv": "mandag tisdag onsdag torsdag fredag lordag sondag",
    "da": "mandag tirsdag onsdag torsdag fredag lordag sondag",
}
SHORT_WEEKDAYS = ("Mon", "Tue", "Wed", "Thu", "Fri", "Sat", "Sun")
_RANGE = re.compile(r"\s*(?:[-–—]|\s(?:to|through|thru|bis|au?|al|tot|t/m|till?)\s)\s*")
_AND = {"and", "und", "et", "y", "e", "en", "i", "och", "og"}


def folded(text: str) -> str:
    """Lower case, without accents."""
    letters = unicodedata.normalize("NFKD", text.lower().translate(str.maketrans("łø", "lo")))
    return "".join(letter for letter in letters if not unicodedata.combining(letter))


@lru_cache(maxsize=1000)
def month_number(word: str) -> int | None:
    found = _numbers(word, MONTHS)
    numbers = {found[ENGLISH]} if ENGLISH in found else set(found.values())
    return numbers.pop() + 1 if len(numbers) == 1 else None


@lru_cache(maxsize=1000)
def is_weekday(word: str) -> bool:
    return bool(_numbers(word, WEEKDAYS))


def read_weekdays(texts: Collection[str]) -> dict[str, set[str]]:
    """Return what each text of one column, such as "Fr-So", can mean, in the form "Fri Sat Sun".

    "Do" is Thursday in German and Sunday in Spanish, so the rest of the column has to tell.
    """
    readings = {text: _weekday_lists(text) for text in texts}
    languages = set(WEEKDAYS).intersection(*filter(None, readings.values())) or set(WEEKDAYS)
    return {
        text: {found[ENGLISH]}
        if ENGLISH in found
        else {days for language, days in found.items() if language in languages}
        for text, found in readings.items()
    }


def _weekday_lists(text: str) -> dict[str, str]:
    plain = _RANGE.sub("-", folded(text).replace("-feira", "").replace(".", " "))
    spans = [span.split("-", 1) for span in re.findall(r"[^\s,;|/+&]+", plain) if span not in _AND]
    numbers = {word: _numbers(word, WEEKDAYS) for span in spans for word in span}
    lists = {}
    for language in set(WEEKDAYS).intersection(*numbers.values()) if spans else ():
        ends = [(numbers[span[0]][language], numbers[span[-1]][language]) for span in spans]
        days = {
            (first + step) % 7 for first, last in ends for step in range((last - first) % 7 + 1)
        }
        lists[language] = " ".join(SHORT_WEEKDAYS[day] for day in sorted(days))
    return lists


def _numbers(word: str, names: Mapping[str, str]) -> dict[str, int]:
    """By language, the place of the one name that starts with `word`."""
    found = {}
    for language, listed in names.items() if len(word) >= 2 else ():
        # "So" is the German Sunday. The Polish Saturday is cut to "sob".
        if (language, word) == ("pl", "so"):
            continue
        places = [
            place
            for place, forms in enumerate(listed.split())
            if any(form.startswith(word) for form in forms.split("/"))
        ]
        # Nor is it short for "Sonnabend": a name's first form wins.
        places = [at for at in places if listed.split()[at].startswith(word)] or places
        if len(places) == 1:
            found[language] = places[0]
    return found
