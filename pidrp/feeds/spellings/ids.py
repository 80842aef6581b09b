"""Tell the ids that are probably one, spelled in two ways."""

import re
from decimal import Decimal
from unicodedata import category, normalize

# A number, or any other sign. Only between numbers does a separator matter: 1-11 is not 11-1.
_PARTS = re.compile(r"\d+(?:[.,]\d+)?|[^\s_.'’\u2010-\u2015−-]")
_ACCENTS = re.compile("(?<=[a-z])[\u0300-\u036f]+")


def typed_alike(name: str) -> str:
    """Return what is left without case, spaces, dashes, accents and the forms of Unicode."""
    return " ".join(_parts(name))


def exported_alike(name: str) -> str:
    """Also without what a spreadsheet does to numbers: 007, 7.0 and 7e0 are 7."""
    if re.fullmatch(r"[0-9]+(\.[0-9]+)?[eE]\+?[0-9]{1,2}", name):
        name = f"{Decimal(name):f}"
    return " ".join(re.sub(r"^0+(?=\d)|[.,]0+$", "", part) for part in _parts(name))


def _parts(name: str) -> list[str]:
    letters = _ACCENTS.sub("", normalize("NFKD", normalize("NFKC", name).casefold()))
    return _PARTS.findall("".join(letter for letter in letters if category(letter) != "Cf"))
