"""Tell an instance file's format from its first lines, and parse it at face value."""

from pathlib import Path

from pidrp.benchmarks.formats.inventory_routing import MultiDayFile, parse_dimacs, parse_prp
from pidrp.benchmarks.formats.lines import Lines
from pidrp.benchmarks.formats.routing_file import RoutingFile
from pidrp.benchmarks.formats.solomon import is_solomon, parse_solomon
from pidrp.benchmarks.formats.vrplib import parse_vrplib
from pidrp.errors import InputError


def parse_instance(path: Path) -> MultiDayFile | RoutingFile:
    lines, suffix = Lines(path), path.suffix.lower()
    if not (first := " ".join(lines.peek())):
        raise InputError(f"{path} is empty")
    if first.startswith("Route"):
        raise InputError(f"{path} is a solution; give its instance file")
    if is_solomon(lines):
        return parse_solomon(lines)
    if ":" in first or suffix == ".vrp":
        return parse_vrplib(lines)
    is_prp = lines.peek()[0] == "Type" or suffix == ".prp"
    instance = parse_prp(lines) if is_prp else parse_dimacs(lines)
    lines.finish()
    return instance


def is_instance(path: Path) -> bool:
    """Whether to pick a file from a folder. Solomon's share their suffix with notes."""
    if not path.is_file():
        return False
    suffix = path.suffix.lower()
    return suffix in (".prp", ".dat", ".vrp") or (suffix == ".txt" and is_solomon(Lines(path)))
