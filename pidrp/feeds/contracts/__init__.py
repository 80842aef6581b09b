"""Check the staged feeds and the published tables against their contracts."""
