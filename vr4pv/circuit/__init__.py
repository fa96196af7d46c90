"""From light to power: temperature, diode model, wiring, tracking and battery."""
