"""Tables, layers, grids and Marxan folders become sites."""
