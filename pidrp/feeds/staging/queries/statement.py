"""What a feed's query asks for, as DuckDB's own parser sees it: tables, and columns by use."""

import json
import re
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import Any

from duckdb import DuckDBPyConnection

from pidrp.config.text import identifier
from pidrp.feeds.faults import UnreadableError

Node = dict[str, Any]
_FILE_READER = re.compile(r"read_(csv|parquet|xlsx|(nd)?json)(_auto)?|parquet_scan")
_TEXT_FUNCTION = re.compile(
    r"!?~~.?|\^@|[lr]?trim|[lr]pad|lower|upper|left|right|len|length|replace|translate|contains"
    r"|(starts|ends)_with|prefix|suffix|substr(ing)?|instr|strpos|position|(try_)?strptime"
    r"|regexp_\w+|(str_|string_)?split(_\w+)?|string_to_array"
)
_NUMBER_FUNCTION = re.compile(r"[-+*/%]|//|sum|avg|round|abs|to_(hours|minutes|seconds)")
_ORDERING = re.compile(r"COMPARE_(LESS|GREATER|BETWEEN)\w*")
_MATCHING = re.compile(r"COMPARE_(EQUAL|NOTEQUAL|(NOT_)?(IN|DISTINCT_FROM))|OPERATOR_COALESCE")
ISO_DAY = r"^[0-9]{4}-[0-9]{2}-[0-9]{2}"
# DuckDB casts these to the type of the column, and nothing is lost.
_NUMBER_OR_DATE = re.compile(rf"-?(0|[1-9]\d*)(\.\d+)?|{ISO_DAY}.*")


@dataclass(frozen=True)
class TableName:
    """`text` is a name or a path. `sheet` and `all_text` are options of a call such as read_csv."""

    text: str
    sheet: str | None = None
    all_text: bool = False


@dataclass
class Statement:
    """`tables` are by their name in `sql`, and WITH makes `own_tables`. Names are in lower case.

    `as_text`, `as_number` and `as_date` are the columns that it treats so. Those of a set in
    `compared` are matched with each other. `aliases` has the expression behind each name it gives.
    """

    sql: str
    tables: dict[str, TableName] = field(default_factory=dict)
    own_tables: set[str] = field(default_factory=set)
    columns: set[str] = field(default_factory=set)
    as_text: set[str] = field(default_factory=set)
    as_number: set[str] = field(default_factory=set)
    as_date: set[str] = field(default_factory=set)
    compared: list[set[str]] = field(default_factory=list)
    aliases: list[tuple[str, Node]] = field(default_factory=list)

    def origins(self, names: set[str], *, unchanged: bool) -> set[str]:
        """Return `names` and the columns that they are made from, or only renamed from."""
        found = set(names)
        for _ in self.aliases:
            for alias, node in self.aliases:
                if alias in found:
                    found |= _columns([node] if unchanged else list(_nodes(node)))
        return found


def parse(query: str, database: DuckDBPyConnection) -> Statement:
    """Raises DuckDB's error if it is not SQL."""
    kinds = [statement.type.name for statement in database.extract_statements(query)]
    tree = _tree(query, database)
    if kinds != ["SELECT"] or tree["error"]:
        advice = "; a PIVOT must list its values with IN" * (kinds == ["MULTI"])
        raise UnreadableError(f"the feed's `query` to be a single SELECT{advice}")
    statement, has_changed = Statement(query), False
    for node in list(_nodes(tree)):
        if node.get("type") == "BASE_TABLE":
            statement.tables[node["table_name"].lower()] = TableName(node["table_name"])
        elif node.get("type") == "TABLE_FUNCTION" and (table := _file_read(node["function"])):
            # The feed's readers stand in for DuckDB's, which may open no file.
            name = f"{table.text} ({len(statement.tables)})"
            statement.tables[name] = table
            plain = _tree(f"FROM {identifier(name)}", database)["statements"][0]["node"]
            kept = {key: node[key] for key in ("alias", "column_name_alias") if key in node}
            node.clear()
            node |= plain["from_table"] | kept
            has_changed = True
        else:
            _note_uses(node, statement)
    if has_changed:
        written = database.execute("SELECT json_deserialize_sql(?::JSON)", [json.dumps(tree)])
        ((statement.sql,),) = written.fetchall()
    return statement


def _tree(query: str, database: DuckDBPyConnection) -> Node:
    ((text,),) = database.execute("SELECT json_serialize_sql(?::TEXT)", [query]).fetchall()
    tree: Node = json.loads(text)
    return tree


def _nodes(value: Any) -> Iterator[Node]:
    if isinstance(value, dict):
        yield value
    if isinstance(value, dict | list):
        for part in value.values() if isinstance(value, dict) else value:
            yield from _nodes(part)


def _file_read(call: Node) -> TableName | None:
    operands = _operands(call)
    if not _FILE_READER.fullmatch(call["function_name"]) or not operands:
        return None
    options = {}
    for argument, operand in zip(call["arguments"], operands, strict=True):
        if operand["type"] == "COMPARE_EQUAL":
            options[min(_columns([operand["left"]]), default="")] = operand["right"]
        else:
            options[argument.get("name", "").lower()] = operand
    path, all_text = _text(operands[0]), options.get("all_varchar")
    is_all_text = all_text is not None and not re.search(
        r'"text": "(f|false|0)"', json.dumps(all_text), re.IGNORECASE
    )
    return TableName(path, _text(options.get("sheet", {})), is_all_text) if path else None


def _note_uses(node: Node, statement: Statement) -> None:
    kind, operands = str(node.get("type")), _operands(node)
    function, columns = node.get("function_name", ""), _columns(operands)
    texts = [text for operand in operands if (text := _text(operand)) is not None]
    if kind.startswith("COMPARE_") and any(re.match(ISO_DAY, text) for text in texts):
        statement.as_date |= columns
    statement.columns |= _columns([node]) | {name.lower() for name in node.get("using_columns", ())}
    statement.own_tables |= {cte["key"].lower() for cte in node.get("cte_map", {}).get("map", ())}
    if "class" in node and node.get("alias"):
        statement.aliases.append((node["alias"].lower(), node))
    if _TEXT_FUNCTION.fullmatch(function):
        statement.as_text |= _columns(operands[:1])
    elif kind == "OPERATOR_CAST" and re.search(r'(?i)"(varchar|text|string)"', _cast_type(node)):
        statement.as_text |= columns
    elif _NUMBER_FUNCTION.fullmatch(function) or _ORDERING.fullmatch(kind):
        if not texts:
            statement.as_number |= columns
    elif _MATCHING.fullmatch(kind):
        statement.compared.append(columns)
        if not all(map(_NUMBER_OR_DATE.fullmatch, texts)):
            statement.as_text |= columns
    elif kind == "SUBQUERY" and node.get("child"):
        selected = node["subquery"]["node"].get("select_list", [])
        statement.compared.append(columns | _columns(selected))


def _cast_type(cast: Node) -> str:
    return json.dumps([part for key, part in cast.items() if key not in ("child", "alias")])


def _operands(node: Node) -> list[Node]:
    single = (node.get(key) for key in ("child", "left", "right", "input", "lower", "upper"))
    arguments = (argument.get("expression") for argument in node.get("arguments", ()))
    return [part for part in (*single, *node.get("children", ()), *arguments) if part]


def _columns(nodes: list[Node]) -> set[str]:
    return {node["column_names"][-1].lower() for node in nodes if node.get("type") == "COLUMN_REF"}


def _text(node: Node) -> str | None:
    literal = node.get("literal", {})
    return literal.get("text", "") if literal.get("kind") == "STRING" else None
