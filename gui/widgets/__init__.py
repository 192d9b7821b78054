"""Widgets that every tab shares. They know inputs, answers and plots, but no model."""
