"""VR4PV: a real-time 3D simulator for solar cells on things."""
