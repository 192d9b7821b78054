"""Holdfast's window. Importing this package alone loads no Qt, so that `holdfast run` needs no screen."""
