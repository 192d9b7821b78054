"""Tables as users bring them, and as Holdfast hands them back. Nothing here knows a model."""
