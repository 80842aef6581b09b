"""Units of measure, by the names that systems give them."""

import re

from pidrp.feeds.spellings.calendar_names import folded

# Units that are surely of different sizes. Each line is one unit.
_MEASURES = {
    "count": [
        "each ea unit un u piece pc pce h87 c62 item st stk stuck stueck stuk szt unite unidad ud",
        "pair pr paar",
        "dozen doz dz dzn dutzend douzaine docena",
        "gross gro",
    ],
    "weight": [
        "g gr gram gramm grm",
        "kg kgm kilo kilogram kilogramm",
        "t to ton tonne tne mt",
        "lb lbr pound",
        "oz ounce",
    ],
    "volume": ["ml mlt", "cl", "l lt ltr litre liter", "hl hlt", "m3 mtq cbm", "gal gallon gll"],
}
# Their size depends on the product: a case may be what another system calls a piece.
_PACKS = [
    "case cs cse carton ct ctn karton kar box bx",
    "pack pk pkg pac package",
    "pallet pal pl plt palette",
    "bottle bt btl bot",
]
_UNITS = {
    name: (measure, names.split()[0])
    for measure, units in [*_MEASURES.items(), (None, _PACKS)]
    for names in units
    for name in names.split()
}


def read_unit(text: str) -> tuple[str | None, str]:
    """Return what a unit measures, if that is known, and one name for all its spellings."""
    word = re.sub(r"[\W_]+", "", folded(text).replace("(s)", ""))
    forms = word, word.removesuffix("s"), word.removesuffix("es")
    return next((_UNITS[form] for form in forms if form in _UNITS), (None, forms[1]))


def is_unit(text: str) -> bool:
    return read_unit(text)[1] in _UNITS
