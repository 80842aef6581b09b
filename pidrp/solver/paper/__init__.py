"""Lim and Moin's method."""
