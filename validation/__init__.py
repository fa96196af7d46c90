"""VR4PV against measurements and other programs: `python -m validation --out DIR`."""
