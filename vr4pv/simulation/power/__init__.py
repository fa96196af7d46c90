"""From the light on each cell to the power that is delivered."""
