"""The first run, which compiles every kernel."""
