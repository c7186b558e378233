"""The kind `source`: sources from teleseismic body waves, split over events, depths and samples."""
