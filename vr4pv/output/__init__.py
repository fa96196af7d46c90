"""Results as files: tables, the report, GLB and SAM files."""
