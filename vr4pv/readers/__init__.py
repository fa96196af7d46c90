"""Users' files to plain data: tables, weather, CAD, horizons and tracks."""
