"""The dialog that previews and imports a table."""
