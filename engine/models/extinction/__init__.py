"""Small populations and chance (Reimer 2013, chapter 3)."""
