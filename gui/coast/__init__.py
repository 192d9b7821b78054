"""Editing a coast: a strip to drag on, and tables of the same numbers."""
