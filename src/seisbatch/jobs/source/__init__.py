"""The kind `source`: earthquake sources from teleseismic body waves, split over events, depths and samples."""
