"""Editing a life cycle: its tables, and a diagram drawn from them."""
