"""The planning rules, each in one place for all but the checker and the kernels."""
