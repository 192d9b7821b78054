"""Turning a table from the user into inputs: reserves, a life cycle, or a dispersal pattern."""
