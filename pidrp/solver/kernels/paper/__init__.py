"""The paper's variable neighbourhood search."""
