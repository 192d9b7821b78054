"""From the inputs to each stock's steady state."""
