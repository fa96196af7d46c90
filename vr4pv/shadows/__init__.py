"""What share of each cell is lit, and what a ray meets: one interface, three engines."""
