"""Irradiance per cell: beam, sky view, reflections and cover optics."""
