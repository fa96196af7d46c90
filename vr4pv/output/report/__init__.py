"""`report.html` and `cells.glb`: a run as people look at it."""
