"""Choosing where the reserves should go."""
