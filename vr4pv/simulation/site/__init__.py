"""The place and the period: weather, steps, sun, sky and horizon."""
