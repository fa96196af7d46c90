"""Where the light falls on whole surfaces."""
