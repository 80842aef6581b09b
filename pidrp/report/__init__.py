"""A plan for people: the HTML report, explanations, route sheets and exports."""

from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from pidrp.report.page import write_report

__all__ = ["write_report"]


def __getattr__(name: str) -> Any:
    """A command that only wants `wording` does not wait for the feeds and the warehouse."""
    if name == "write_report":
        from pidrp.report.page import write_report

        return write_report
    raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
