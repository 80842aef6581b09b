"""Read tables and queries of PostgreSQL, in one read-only transaction."""

import math
import re
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

from pidrp.config.address import Url
from pidrp.config.remote import RemoteConfig
from pidrp.config.suggestions import did_you_mean
from pidrp.remote.postgres_address import connection_settings
from pidrp.remote.server import RemoteError, Server, UnavailableError, missing_extra

BATCH_ROWS = 20_000
_NUMBER_TYPES = {"int2", "int4", "int8", "float4", "float8", "numeric"}
# These have no SQLSTATE in libpq. Trying a refused login again could lock the account.
_REFUSED_LOGIN = re.compile(
    r"authentication failed|does not exist|no password|pg_hba|permission"
    r"|definition of service|service file|does not support SSL|invalid \w+ value"
)
_IDENTITY = "SELECT extract(epoch FROM pg_postmaster_start_time()) || ' ' || current_database()"
_TABLES = """
    SELECT nspname, relname, pg_table_is_visible(pg_class.oid)
    FROM pg_class JOIN pg_namespace ON pg_namespace.oid = relnamespace
    WHERE relkind IN ('r', 'v', 'm', 'f', 'p') AND nspname !~ '^(pg_|information_schema$)'
"""
# By name, since to_regclass needs a right to the schema, which the reader of a view may lack.
_PARTITION_ROOTS = """
    SELECT DISTINCT root_schema.nspname || '.' || root.relname
    FROM jsonb_path_query(%s::jsonb, 'strict $.** ? (exists(@."Relation Name"))') AS scan
        JOIN pg_namespace AS scanned_schema ON scanned_schema.nspname = scan ->> 'Schema'
        JOIN pg_class AS scanned ON scanned.relnamespace = scanned_schema.oid
            AND scanned.relname = scan ->> 'Relation Name'
        JOIN pg_class AS root ON root.oid = coalesce(pg_partition_root(scanned.oid), scanned.oid)
        JOIN pg_namespace AS root_schema ON root_schema.oid = root.relnamespace
    ORDER BY 1
"""
# pg_class is as of the snapshot, while pg_relation_filenode is as of now.
_REWRITTEN = """
    SELECT relation::regclass::text FROM pg_locks LEFT JOIN pg_class ON pg_class.oid = relation
    WHERE pid = pg_backend_pid() AND locktype = 'relation'
        AND (relfilenode IS NULL OR relfilenode NOT IN (0, pg_relation_filenode(relation)))
    ORDER BY relkind = 'i'
"""


@dataclass(frozen=True)
class Selection:
    """An open cursor, whose values are text. It reads a `query`, or a `schema.table`."""

    cursor: Any
    columns: list[str]
    is_number: list[bool]
    table: str | None
    query: str | None


class Postgres(Server):
    def __init__(self, url: Url, limits: RemoteConfig, timezone: str) -> None:
        super().__init__(url, limits)
        try:
            import psycopg
        except ImportError:
            raise missing_extra("PostgreSQL", "postgres") from None
        self._psycopg: Any = psycopg
        self._timezone = timezone
        self._connection: Any = None
        self._cursors: list[Any] = []

    def may_pass(self, error: Exception) -> bool:
        is_operational = isinstance(error, self._psycopg.OperationalError)
        return is_operational and not _REFUSED_LOGIN.search(str(error))

    def reason(self, error: Exception) -> str:
        if isinstance(error, self._psycopg.errors.QueryCanceled) and "timeout" in str(error):
            return self.too_slow
        return super().reason(error).removeprefix("connection failed: ")

    @contextmanager
    def transaction(self, snapshot: str | None = None) -> Iterator[None]:
        """Connect and begin. With another transaction's `snapshot`, see just what that one sees."""
        settings = {
            "fallback_application_name": "pidrp",
            "connect_timeout": math.ceil(self.connect_seconds),
            **connection_settings(self.url),
            "client_encoding": "utf8",
        }
        # Prepared statements would not survive a connection pooler.
        connection = self._connection = self.call(
            lambda: self._psycopg.connect(**settings, autocommit=True, prepare_threshold=None)
        )
        try:
            self._execute("BEGIN ISOLATION LEVEL REPEATABLE READ READ ONLY")
            if snapshot:
                self._execute(self._psycopg.sql.SQL("SET TRANSACTION SNAPSHOT {}").format(snapshot))
            self._configure()
            yield
        finally:
            # A step that timed out still holds the connection, which closes once that step ends.
            if not connection.lock.locked():
                connection.close()
                for cursor in self._cursors:
                    cursor.close()
            self._cursors = []

    def identity(self) -> str:
        """The same for all logins that can share a snapshot, however they spell the address."""
        with self.transaction():
            return str(self._execute(_IDENTITY)[0][0])

    def export_snapshot(self) -> str:
        return str(self._execute("SELECT pg_export_snapshot()")[0][0])

    def select(self, table: str | None, query: str | None) -> Selection:
        """Open a cursor. It takes a single SELECT, so a query cannot end the transaction."""
        sql = self._psycopg.sql
        with self._savepoint():
            if query:
                return self._declare(query, None, query)
            name = self._find(table)
            whole = sql.SQL("SELECT * FROM {}").format(sql.Identifier(*name))
            return self._declare(whole, ".".join(name), None)

    def tables_of(self, selection: Selection) -> list[str]:
        """Name the tables behind a selection, for lineage; none if the server does not tell."""
        from psycopg.types.json import Jsonb

        if selection.table:
            return [selection.table]
        try:
            with self._savepoint():
                ((plan,),) = self._execute(f"EXPLAIN (FORMAT JSON, VERBOSE) {selection.query}")
                return [name for (name,) in self._execute(_PARTITION_ROOTS, [Jsonb(plan)])]
        except RemoteError:
            return []

    def require_unchanged_tables(self) -> None:
        """A table that was truncated or replaced since the snapshot would read as empty."""
        if rewritten := self._execute(_REWRITTEN):
            raise UnavailableError(f"{rewritten[0][0]} was being loaded anew")

    def batches(self, selection: Selection) -> Iterator[list[tuple[Any, ...]]]:
        while True:
            with self._savepoint():
                rows = self.call(lambda: selection.cursor.fetchmany(BATCH_ROWS))
            if not rows:
                return
            yield rows

    def _configure(self) -> None:
        settings = {
            # The server gives up when we do, and so is left with no work.
            "statement_timeout": str(math.ceil(1000 * self.limits.timeout_seconds)),
            "TimeZone": self._timezone,
            "DateStyle": "ISO",
            "IntervalStyle": "postgres",
            "extra_float_digits": "1",
            # By default a cursor is planned for its first tenth.
            "cursor_tuple_fraction": "1",
        }
        for setting in settings.items():
            self._execute("SELECT set_config(%s, %s, true)", setting)

    def _execute(self, statement: Any, values: Any = None) -> list[tuple[Any, ...]]:
        cursor = self.call(lambda: self._connection.execute(statement, values))
        return self.call(cursor.fetchall) if cursor.description else []

    @contextmanager
    def _savepoint(self) -> Iterator[None]:
        """Let one feed fail without spoiling the transaction for the others."""
        self._execute("SAVEPOINT feed")
        try:
            yield
        except RemoteError as error:
            if type(error) is RemoteError:
                self._execute("ROLLBACK TO feed")
            raise
        self._execute("RELEASE feed")

    def _declare(self, statement: Any, table: str | None, query: str | None) -> Selection:
        """Keep the server's own spelling of values: Python has no date "infinity", for one."""
        from psycopg.types.string import TextLoader

        cursor = self._connection.cursor(f"feed_{len(self._cursors)}", scrollable=False)
        self._cursors.append(cursor)
        self.call(lambda: cursor.execute(statement))
        numbers = []
        for column in cursor.description:
            known = cursor.adapters.types.get(column.type_code)
            is_plain = known is not None and known.oid == column.type_code
            numbers.append(is_plain and known.name in _NUMBER_TYPES)
            if is_plain and known.name != "bool":
                cursor.adapters.register_loader(column.type_code, TextLoader)
        columns = [column.name for column in cursor.description]
        return Selection(cursor, columns, numbers, table, query)

    def _find(self, wanted: str | None) -> tuple[str, str]:
        if wanted is None:
            raise RemoteError("the feed has neither `table` nor `query`")
        tables = {}
        for schema, name, is_visible in self._execute(_TABLES):
            tables[f"{schema}.{name}"] = schema, name
            if is_visible:
                tables[name] = schema, name
        wanted = wanted.replace('"', "")
        any_case = {name.lower(): table for name, table in tables.items()}
        if found := tables.get(wanted) or any_case.get(wanted.lower()):
            return found
        raise RemoteError(f"there is no table {wanted}{did_you_mean(wanted, tables)}")
