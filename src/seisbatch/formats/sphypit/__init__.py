"""The files of SPHYPIT90 and SPHREL3D90 (Roecker, manual of version 2001.0404)."""
