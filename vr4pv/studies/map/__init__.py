"""Irradiation maps of whole surfaces, and the ranking of roofs and walls."""
