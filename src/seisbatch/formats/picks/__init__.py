"""Arrival times, stations and layered models, in the formats of the usual location programs."""
