"""Juveniles and adults that swim in and out of a reserve (Alqawasmeh and Lutscher 2019)."""
