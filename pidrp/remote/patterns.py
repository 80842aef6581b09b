"""Match a path pattern one name at a time, by the rules that `glob` has for local files."""

from fnmatch import fnmatchcase

# What is left to match below a folder. After a `**` there are several ways to go on, and an empty
# one is a match.
Ways = set[tuple[str, ...]]


def after(ways: Ways, path: str) -> Ways:
    for name in path.split("/"):
        ways = {rest for way in ways for rest in _after(way, name)}
    return ways


def _after(way: tuple[str, ...], name: str) -> list[tuple[str, ...]]:
    if not way or not name:
        return []
    part, rest, is_hidden = way[0], way[1:], name.startswith(".")
    if part == "**":
        # At the end of a pattern it stands for the file too.
        return _after(rest, name) + ([] if is_hidden else [way] if rest else [way, ()])
    return [rest] if fnmatchcase(name, part) and (part.startswith(".") or not is_hidden) else []
