"""Meshes, frames, cell placement and motion."""
