"""CAD files to meshes with named parts."""
