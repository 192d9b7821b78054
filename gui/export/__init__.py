"""Plots, numbers and reports as files."""
