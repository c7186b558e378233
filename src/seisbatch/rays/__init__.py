"""Ray methods: generalized rays in flat layers, and asymptotic rays in 2-D sections."""
