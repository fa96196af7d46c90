"""Parameter sweeps, and comparisons of whole scenes."""
