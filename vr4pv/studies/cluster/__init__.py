"""Work on other machines, through Dask."""
