"""Clients of other servers: PostgreSQL, object storage and OSRM. Their errors hold no secret."""

from pidrp.remote.server import RemoteError, Server, UnavailableError

__all__ = ["RemoteError", "Server", "UnavailableError"]
