"""How pidrp opens DuckDB."""

from typing import Any

# DuckDB would otherwise download any extension that a statement names.
OFFLINE: dict[str, Any] = {"autoinstall_known_extensions": False}
