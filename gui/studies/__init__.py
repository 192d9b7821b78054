"""The pages that every tab offers beside its plots: uncertainty, sweep and comparison."""
