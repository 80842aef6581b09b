"""Print measurements in the form in which the manual holds them."""

from collections.abc import Iterable, Sequence


def print_table(title: str, header: Sequence[str], rows: Iterable[Sequence[str]]) -> None:
    print(f"\n### {title}\n")
    for row in header, ("---", *["---:"] * (len(header) - 1)), *rows:
        print(f"| {' | '.join(cell.strip() for cell in row)} |", flush=True)


def change(value: float, reference: float) -> str:
    return f"{value / reference - 1:+.2%}"
