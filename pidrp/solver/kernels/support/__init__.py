"""Compiling, caching and random numbers."""
