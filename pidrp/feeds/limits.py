"""How large a feed may be. The limits on sites and values are in the contracts."""

MAX_FILE_BYTES = 2 * 10**9
# JSON, HTML and XML are parsed whole, which takes about ten times their size in memory.
MAX_DOCUMENT_BYTES = 200 * 10**6
MAX_FILES_PER_FEED = 5_000
MAX_ROWS_PER_FEED = 30_000_000
MAX_SHEET_CELLS = 30_000_000
MAX_LINE_LENGTH = 1_000_000

FILE_SIZE_LIMIT = f"a file of at most {MAX_FILE_BYTES // 10**9} GB, once unpacked"
SHEET_LIMIT = f"sheets of at most {MAX_SHEET_CELLS:,} cells"
ROW_LIMIT = f"at most {MAX_ROWS_PER_FEED:,} rows in a feed"
