"""The shakes, and the entry points that apply them."""
