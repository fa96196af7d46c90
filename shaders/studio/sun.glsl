// Towards the sun, in the world.
uniform vec3 sun;
