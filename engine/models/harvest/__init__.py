"""Fishing in a patch of habitat that climate moves along the coast (Fuller, Brush and Pinsky 2015)."""
