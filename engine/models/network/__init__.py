"""Many reserves: evenly spaced for ever, or placed on a real coast (Reimer 2013, sections 1.6 and 2.3)."""
