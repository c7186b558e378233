"""The kind `seismograms`: sums of normal modes, split over sources and receivers."""
