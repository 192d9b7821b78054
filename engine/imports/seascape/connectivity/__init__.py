"""Matrices, lists of links, and their direction."""
