"""Workspaces to start from: a small one to edit, and the demo."""

from pidrp.samples.demo import advance_stock, close_orders, demo_today, write_demo, write_full_demo
from pidrp.samples.plain import write_plain_demo
from pidrp.samples.starter import write_starter

__all__ = [
    "advance_stock",
    "close_orders",
    "demo_today",
    "write_demo",
    "write_full_demo",
    "write_plain_demo",
    "write_starter",
]
