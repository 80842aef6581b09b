"""Match a path pattern one name at a time, by the rules that `glob` has for local files."""

import re
from dataclasses import dataclass
from fnmatch import fnmatchcase
from typing import Self

_ANY_FOLDERS = "**"


def literal_start(pattern: str) -> str:
    return re.split(r"[*?[]", pattern, maxsplit=1)[0]


@dataclass(frozen=True)
class Pattern:
    """What is left to match below a folder. After a `**` there are several `ways` to go on."""

    ways: frozenset[tuple[str, ...]]

    @classmethod
    def parse(cls, text: str) -> Self:
        return cls(frozenset([tuple(text.split("/"))]))

    @property
    def is_matched(self) -> bool:
        return () in self.ways

    @property
    def goes_deeper(self) -> bool:
        return any(self.ways)

    @property
    def has_any_depth(self) -> bool:
        return any(way[:1] == (_ANY_FOLDERS,) for way in self.ways)

    def after(self, path: str) -> Self:
        ways = self.ways
        for name in path.split("/"):
            ways = frozenset(rest for way in ways for rest in _after(way, name))
        return type(self)(ways)


def _after(way: tuple[str, ...], name: str) -> list[tuple[str, ...]]:
    if not way or not name:
        return []
    part, rest, is_hidden = way[0], way[1:], name.startswith(".")
    if part == _ANY_FOLDERS:
        # At the end of a pattern it stands for the file too.
        return _after(rest, name) + ([] if is_hidden else [way] if rest else [way, ()])
    return [rest] if fnmatchcase(name, part) and (part.startswith(".") or not is_hidden) else []
