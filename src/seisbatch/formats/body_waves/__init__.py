"""Teleseismic records from SAC and miniSEED files, with what describes their events and stations."""
