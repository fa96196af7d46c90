"""The window, and pictures and films of the same view."""
