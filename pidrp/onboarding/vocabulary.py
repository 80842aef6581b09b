"""What a header or a file's name means, in several languages."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache
from importlib.resources import files
from typing import Any

import yaml

_ENDINGS = ("", "s", "n", "en", "e", "es")
LONGEST_PHRASE = 3
LONGEST_WORD = 40
# Shorter words turn up inside others by chance. These few are common at the end of one.
SHORTEST_PART = 3
SHORTEST_LAST_PART = 5
_SHORT_PARTS = {"id", "no", "nr"}
_WITHOUT_DECOMPOSITION = str.maketrans({"ł": "l", "Ł": "L", "ß": "ss", "ø": "o"})
_SIGNS = str.maketrans({"#": " no ", "€": " eur ", "$": " usd ", "£": " gbp ", "º": " "})


@dataclass(frozen=True)
class Phrase:
    meanings: frozenset[str]
    unknown_words: int


@cache
def bundled(name: str) -> dict[str, Any]:
    content: dict[str, Any] = yaml.safe_load(files(__package__).joinpath(name).read_bytes())
    return content


@cache
def understand(text: str) -> Phrase:
    words, meanings, unknown = plain_words(text), set(), 0
    while words:
        for length in range(min(LONGEST_PHRASE, len(words)), 1, -1):
            if meaning := _lexicon().get("".join(words[:length])):
                meanings.add(meaning)
                break
        else:
            length, parts = 1, _compound(words[0][:LONGEST_WORD])
            meanings.update(parts or _last_part(words[0]))
            unknown += parts is None and not words[0].isdigit()
        words = words[length:]
    return Phrase(frozenset(meanings - {"filler"}), unknown)


def meanings_of(*texts: str) -> frozenset[str]:
    return frozenset().union(*(understand(text).meanings for text in texts))


def plain_words(text: str) -> list[str]:
    letters = unicodedata.normalize("NFKD", text.translate(_WITHOUT_DECOMPOSITION | _SIGNS))
    plain = "".join(letter for letter in letters if not unicodedata.combining(letter))
    return re.findall(r"[^\W_]+", re.sub(r"(?<=[a-z])(?=[A-Z0-9])", " ", plain).lower())


@cache
def _lexicon() -> dict[str, str]:
    listed = bundled("words.yaml").items()
    return {word: meaning for meaning, words in listed for word in words.split()}


@cache
def _compound(word: str, is_part: bool = False) -> tuple[str, ...] | None:
    """Read "Kundennummer" and "STOREID" as their parts; None unless every part is known."""
    if meaning := _meaning(word, is_part):
        return (meaning,)
    for cut in range(len(word) - 2, SHORTEST_PART - 1, -1):
        if (first := _meaning(word[:cut], True)) and (rest := _compound(word[cut:], True)):
            return (first, *rest)
    return None


def _last_part(word: str) -> tuple[str, ...]:
    """A compound is a kind of its last part, as "Warenbestand" is of "Bestand"."""
    ends = (word[-length:] for length in range(LONGEST_WORD, SHORTEST_LAST_PART - 1, -1))
    return next(((meaning,) for end in ends if (meaning := _meaning(end, True))), ())


def _meaning(word: str, is_part: bool) -> str | None:
    if is_part and len(word) < SHORTEST_PART and word not in _SHORT_PARTS:
        return None
    stems = (word.removesuffix(ending) for ending in _ENDINGS)
    found = (_lexicon().get(stem) for stem in stems if stem == word or len(stem) >= SHORTEST_PART)
    return next(filter(None, found), None)
