"""Clients of other servers: PostgreSQL, object storage and OSRM. No error of theirs has a secret."""

from pidrp.remote.server import RemoteError, Server, UnavailableError

__all__ = ["RemoteError", "Server", "UnavailableError"]
