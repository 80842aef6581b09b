"""Clients of other servers: PostgreSQL, object storage and OSRM. Their errors hold no secret."""
