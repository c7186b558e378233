"""Surface waves of flat layers: every trapped mode, found by counting, and their sums."""
