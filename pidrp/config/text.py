"""Put users' own text into messages and SQL, where it must stay text."""

from collections.abc import Sequence


def printable(text: str) -> str:
    """A name may hold a line break, or codes that steer the terminal."""
    return "".join(character if character.isprintable() else " " for character in text)


def first_few(names: Sequence[str], most: int) -> str:
    more = f" and {len(names) - most:,} more" if len(names) > most else ""
    return ", ".join(names[:most]) + more


def identifier(name: str) -> str:
    return '"' + name.replace('"', '""') + '"'


def literal(text: str) -> str:
    return "'" + text.replace("'", "''") + "'"
