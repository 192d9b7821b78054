"""Choosing the sites to close. A design is an array with the share of each site that it closes."""
