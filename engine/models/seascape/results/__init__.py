"""The steady results, as words, tables, plots and maps."""
