"""Kind `dispersion`: the surface waves of one or many layered models."""
