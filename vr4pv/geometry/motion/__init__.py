"""How things move: pure functions from time and the sun to poses."""
