"""What sphrel3d90 and sphypit90 share."""
