"""Hold a file to the number of rows that it states."""

from pidrp.feeds.readers.context import ReadContext


def check_stated_rows(read: int, context: ReadContext) -> None:
    if read < context.stated_rows and not context.log.counts["whole_rows"]:
        expected = f"{context.stated_rows:,} rows, as its last line says, but there are {read:,}"
        context.fault("whole_rows", expected)
