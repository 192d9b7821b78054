"""Trying many settings at once, for any model: uncertainty, sweeps and comparisons."""
