"""The sun and the sky at each step, and the horizon that hides them."""
