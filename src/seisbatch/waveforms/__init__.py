"""Traces and what shapes them: sampling, pulses, mechanisms and Green's function libraries."""
