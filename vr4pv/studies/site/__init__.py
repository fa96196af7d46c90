"""What a plane gets at a place."""
