"""One reserve, with nothing surviving outside it (Reimer 2013, sections 1.5, 2.1 and 2.2)."""
