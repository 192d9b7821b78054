"""Surveys inside and outside reserves, as monitoring programmes keep them."""
