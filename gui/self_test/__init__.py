"""Checking an installed copy by working a window of its own."""
