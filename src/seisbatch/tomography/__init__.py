"""Earthquake location and travel-time tomography in block models. docs/architecture.md gives the method."""
