"""The kind `modes`: a catalogue of normal modes, split over angular orders."""
