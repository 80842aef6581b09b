"""Choose the reader by a file's first bytes, because names mislead."""

import re
from collections.abc import Iterator
from pathlib import Path
from tempfile import TemporaryDirectory

import polars as pl

from pidrp.feeds.faults import UnreadableError
from pidrp.feeds.readers.context import ReadContext
from pidrp.feeds.readers.decoding import opening_text
from pidrp.feeds.readers.delimited import read_delimited
from pidrp.feeds.readers.html_tables import read_html
from pidrp.feeds.readers.json_records import read_json
from pidrp.feeds.readers.packed import packing, unpack
from pidrp.feeds.readers.parquet import PARQUET_MAGIC, read_parquet
from pidrp.feeds.readers.workbook import WORKBOOK_MAGIC, read_workbook
from pidrp.feeds.readers.xml_tables import read_xml

HEAD_BYTES = 4000
# A zip of a gzip file is still an accident; more is a file that unpacks for ever.
MOST_PACKINGS = 2
_JSON = re.compile(r'\[\s*[\[{\]]|\{\s*["}]')
_HTML = re.compile(
    r"(?is)mime-version:|(?=<).*?<(!doctype html|html|body|meta|style|(?-i:tr|TR))[\s>]"
)
_XML = re.compile(r"<(\?xml|!--|!DOCTYPE|[\w:.-]+(\s[^<>]*)?>\s*<)")


def read_file(path: Path, context: ReadContext, packings: int = 0) -> Iterator[pl.DataFrame]:
    try:
        with path.open("rb") as content:
            head = content.read(HEAD_BYTES)
    except OSError as error:
        raise UnreadableError(f"a file at {path} ({error.strerror})") from None
    if kind := packing(path, head):
        if packings == MOST_PACKINGS:
            raise UnreadableError(f"a file that is packed at most {MOST_PACKINGS} times")
        with TemporaryDirectory(prefix="pidrp-") as folder:
            unpack(path, kind, Path(folder, "unpacked"), context)
            yield from read_file(Path(folder, "unpacked"), context, packings + 1)
    elif head.startswith(PARQUET_MAGIC):
        yield from read_parquet(path, context)
    elif head.startswith(WORKBOOK_MAGIC):
        yield from read_workbook(path, context)
    elif _JSON.match(text := opening_text(head)):
        yield from read_json(path, context)
    elif _HTML.match(text) and "<Workbook" not in text:
        yield from read_html(path, context)
    elif _XML.match(text):
        yield from read_xml(path, context)
    else:
        yield from read_delimited(path, context)
