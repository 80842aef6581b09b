"""Find the header row, and the contract's columns in it."""

import re
import unicodedata
from collections import Counter
from collections.abc import Sequence

from pidrp.config.suggestions import nearest
from pidrp.feeds.readers.context import UNIT, UNIT_SETTING, ReadContext
from pidrp.feeds.readers.grids import date_labels, site_labels

# Close enough to be a slip of the hand, and not another column such as `storage_cost`.
MISSPELLING_CUTOFF = 0.9
Cells = Sequence[str]
# The likeliest first. "Unit" may also be a part of a company.
UNIT_HEADERS = (
    *("uom", "unit_of_measure", "unit_of_measurement", "units_of_measure", "uom_code", "uom_name"),
    *("product_uom", "quantity_unit", "qty_unit", "quantity_uom", "qty_uom", "measurement_unit"),
    *("measure_unit", "unit_code", "sales_unit", "order_unit", "unit", "units", "u/m", "measure"),
    *("Einheit", "Mengeneinheit", "ME", "unité", "unidad", "eenheid", "j.m."),
)


def header_score(cells: Cells, context: ReadContext) -> float:
    """Return the share of the required columns that a row names."""
    required = context.required or list(context.contract.columns)
    found = _layout(cells, context)[0].keys() & required
    return len(found) / max(len(required), 1)


def header_row(rows: Sequence[Cells], context: ReadContext) -> int:
    """Return the index of the first row that names the most columns, or else of the likeliest."""
    scores = []
    for cells in rows:
        scores.append(header_score(cells, context))
        if scores[-1] == 1:
            break
    return scores.index(max(scores)) if max(scores) else first_full_row(rows)[0]


def first_full_row(rows: Sequence[Cells]) -> tuple[int, int]:
    """Return the index of the first row that is as wide as most, and how many such rows follow."""
    widths = [filled(cells) for cells in rows]
    counts = Counter(width for width in widths if width > 1)
    usual = max(counts, key=lambda width: (counts[width], width), default=min(max(widths), 1))
    is_full = [width >= usual for width in widths]
    return is_full.index(True), sum(is_full) if counts else 0


def filled(cells: Cells) -> int:
    """Return the number of cells up to the last that is not blank."""
    count = len(cells)
    while count and not cells[count - 1].strip().strip("\x1a"):
        count -= 1
    return count


def locate_columns(cells: Cells, line: int | None, context: ReadContext) -> dict[str, int]:
    """Return the position of each column that is to be read, and report those that are absent."""
    if not context.contract.columns:
        context.headers = {str(at): cell.strip() for at, cell in enumerate(cells[: filled(cells)])}
        return {name: int(name) for name in context.headers}
    found, labels = _layout(cells, context)
    positions = {name: at for name, at in found.items() if at is not None}
    plain = [plain_header(cell) for cell in cells]
    for name, at in positions.items():
        count = len(_named_exactly(name, cells, context)) or plain.count(plain[at])
        if plain[at] and count > 1:
            advice = f"set {context.setting(f'columns.{name}')} to a header that is there once"
            expected = f"one column named {name}, but there are {count}; {advice}"
            rule = "nothing_overlooked" if context.is_lenient(name) else "required_columns"
            context.fault(rule, expected, line=line)
    if found and (unit := _unit_column(cells, positions, line, context)) is not None:
        found[UNIT] = positions[UNIT] = unit
    in_order = sorted(found, key=lambda name: positions.get(name, len(cells)))
    context.headers = {
        n: cells[positions[n]].strip() or n if n in positions else n for n in in_order
    }
    context.across = {f"_across{at}": label for at, label in labels.items()}
    positions |= dict(zip(context.across, labels, strict=True))
    taken = set(positions.values())
    unused = [cell.strip() for at, cell in enumerate(cells) if at not in taken and cell.strip()]
    for name in context.contract.columns:
        if name not in found and _spellings(name, context):
            _note_absent(name, unused, line, context)
    if labels and found.get("site_id", 0) is None:
        for header in unused:
            expected = "a site of the sites feed, so this column is ignored"
            context.fault("nothing_overlooked", expected, line=line, value=header)
    return positions


def _unit_column(
    cells: Cells, taken: dict[str, int], line: int | None, context: ReadContext
) -> int | None:
    own_name = context.source.columns.get(UNIT_SETTING)
    if not context.contract.adds_up or own_name == "":
        return None
    free = {at: plain_header(cell) for at, cell in enumerate(cells) if at not in taken.values()}
    for wanted in map(plain_header, [own_name] if own_name else UNIT_HEADERS):
        for at, header in free.items():
            if header == wanted:
                return at
    if own_name:
        context.fault("required_columns", f"a column named {own_name}", line=line)
    return None


def note_title_rows(rows: Sequence[Cells], positions: dict[str, int], context: ReadContext) -> None:
    """Warn of rows above the header that look like data, as after sorting a whole file."""
    # Where one column is enough, any title would look like a row.
    names = context.required if len(context.required) > 1 else list(context.contract.columns)
    for line, cells in enumerate(rows, 1) if names else ():
        if all(_looks_filled(cells, positions.get(name), name, context) for name in names):
            expected = "data below the header; this row is above it, and was skipped"
            context.fault("nothing_overlooked", expected, line=line, value=", ".join(cells))


def _looks_filled(cells: Cells, at: int | None, name: str, context: ReadContext) -> bool:
    column = context.contract.columns[name]
    pattern = r"\s*\d" if column.is_numeric or column.type == "date" else r"\s*\S"
    return at is not None and at < len(cells) and bool(re.match(pattern, cells[at]))


def named_columns(cells: Cells, context: ReadContext) -> dict[str, int]:
    """Return the position of each column that a row names."""
    plain = [plain_header(cell) for cell in cells]
    found = {}
    for name in context.contract.columns:
        if exact := _named_exactly(name, cells, context):
            found[name] = exact[0]
        elif spelling := next((s for s in _spellings(name, context) if s in plain), None):
            found[name] = plain.index(spelling)
    return found


def _layout(cells: Cells, context: ReadContext) -> tuple[dict[str, int | None], dict[int, str]]:
    """Return where each column is (None for the two that a grid spreads out), and its labels."""
    found: dict[str, int | None] = {**named_columns(cells, context)}
    grid = context.contract.grid
    if not grid:
        return found, {}
    # The first key names the rows. Turned on its side, a grid has it across.
    down = context.contract.key[0]
    across = down if grid.across in found and down == "site_id" else grid.across
    # The corner may say what the cells hold, as in "Distance".
    if across in found or found.get(grid.values, 0) != 0:
        return found, {}
    is_dated = across == "date"
    labels = date_labels(cells, bool(found), context) if is_dated else site_labels(cells, context)
    if not labels:
        return found, {}
    found |= {across: None, grid.values: None}
    ahead = [at for at in range(min(labels)) if at not in found.values()]
    headed = [at for at in ahead if plain_header(cells[at])]
    is_open = down not in found and down not in context.defaults | context.source.columns
    # The contracts check the ids, so taking the wrong column for them cannot go unnoticed.
    if is_open and ahead and (len(headed) < 2 or not is_dated):
        found[down] = headed[0] if headed else ahead[-1]
    return found, labels


def _named_exactly(name: str, cells: Cells, context: ReadContext) -> list[int]:
    """The setting tells `Store` from `Store #`, which are otherwise one name."""
    own_name = _own_names(context).get(name, "").strip()
    return [at for at, cell in enumerate(cells) if cell.strip() == own_name] if own_name else []


def _own_names(context: ReadContext) -> dict[str, str]:
    return context.source.columns | ({"kind": ""} if context.names_plant else {})


def _spellings(name: str, context: ReadContext) -> list[str]:
    own_names = _own_names(context)
    if name in own_names:
        return [plain_header(own_names[name])] if own_names[name] else []
    taken = set(map(plain_header, own_names.values()))
    spellings = map(plain_header, (name, *context.contract.columns[name].aliases))
    return [spelling for spelling in spellings if spelling not in taken]


def _note_absent(name: str, unused: list[str], line: int | None, context: ReadContext) -> None:
    wanted = context.source.columns.get(name, name)
    # A unit after the name, as in "safety stock (l)", is as near as a misspelling.
    by_stem = {plain_header(re.split(r"[(\[]", cell)[0]): cell for cell in unused}
    near = by_stem.get(nearest(plain_header(wanted), by_stem, MISSPELLING_CUTOFF) or "")
    advice = f"if it has another name here, set {context.setting(f'columns.{name}')}"
    if name in context.required or name in context.source.columns:
        expected = f"a column named {wanted}; {advice}{_in_place_of(name, context)}"
        context.fault("required_columns", expected, line=line, value=near or ", ".join(unused))
    elif near:
        expected = f"{name}, so this column is ignored; {advice}"
        context.fault("nothing_overlooked", expected, line=line, value=near)


def _in_place_of(name: str, context: ReadContext) -> str:
    contract = context.contract
    if (contract.name, name) == ("sites", "kind"):
        return '; if there is none, name the plant there: `plant = "ID"`'
    if name == "date":
        grid = "; or a column per date, each headed by its day, month and year"
        tonight = '; if the list is always of that night: `defaults = { date = "plan_date" }`'
        return (grid if contract.grid else "") + tonight
    if contract.columns[name].is_numeric and name != contract.adds_up:
        return f"; if it is the same for all rows: `defaults = {{ {name} = ... }}`"
    return ""


def plain_header(header: str) -> str:
    """Drop case, spacing and punctuation, so that "Site ID" is `site_id`."""
    return re.sub(r"[\W_]+", "", unicodedata.normalize("NFKC", header).casefold())
