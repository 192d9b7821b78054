"""Choosing where the reserves should go. It is a study, since it can draw on the session's ranges."""
