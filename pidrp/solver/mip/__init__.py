"""The SCIP models: the allocation, the lower bound and the exact method."""
