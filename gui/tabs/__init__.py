"""One panel for each question."""
