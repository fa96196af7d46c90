"""The scene's objects: their shapes, surfaces and cells."""
