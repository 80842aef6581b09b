"""Check the staged feeds and the published tables against their contracts."""

from pidrp.feeds.schema import load_contracts

__all__ = ["load_contracts"]
