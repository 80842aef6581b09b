"""Searches on a Dask cluster, and the choice among their plans."""
