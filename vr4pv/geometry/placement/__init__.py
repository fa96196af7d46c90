"""Cells laid on a mesh: at points, in a grid, or as many as fit."""
