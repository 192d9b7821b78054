"""Worked examples and lessons: reading their files, marking answers, and the handout."""
