"""One reserve in a current, up to wash-out (Reimer 2013, sections 1.7, 2.1.1 and 2.4)."""
