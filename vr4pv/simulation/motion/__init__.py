"""How the scene's objects move."""
