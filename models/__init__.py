"""The example models, and the script that makes them: `python -m models`."""
