"""The report: what it says, and its markup. Drawing its figures is left to the caller."""
