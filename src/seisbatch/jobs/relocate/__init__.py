"""The kind `relocate`: hypocentres in a given model, split over events."""
