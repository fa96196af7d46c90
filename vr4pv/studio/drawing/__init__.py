"""The view in OpenGL 3.3."""
