"""The welcome, the examples and the lessons in the window."""
