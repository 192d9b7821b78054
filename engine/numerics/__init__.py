"""Discretisation and solvers. Lengths are in dispersal distances and densities in capacities."""
