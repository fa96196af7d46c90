"""Design questions answered with the pipeline: site survey, map, layout and sweep."""
