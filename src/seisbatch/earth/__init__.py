"""Earth models and what follows directly from them: attenuation, flattening and travel times."""
