"""The engines that run on OpenGL 3.3, and the context that they share."""
