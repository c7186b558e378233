"""The kind `tomography`: relocation and inversion in turn, on all ranks together."""
