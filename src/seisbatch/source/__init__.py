"""Earthquake sources from teleseismic P and SH waves."""
