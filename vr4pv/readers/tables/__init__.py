"""The one reader of tables: CSV and its kin in any spelling, and xlsx."""
