"""`pvsim serve`: a page on this machine, over `pvsim.workbench`. It needs the `web` extra."""
