"""One model for each question. A model turns inputs into an answer and plots, in the user's units."""
