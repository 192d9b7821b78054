"""Drifting larvae and settled life stages in one reserve (Reimer 2013, sections 1.8 and 2.5)."""
