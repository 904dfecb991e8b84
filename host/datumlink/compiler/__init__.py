"""From settings and tiles to the files that a board runs. Nothing here opens a port."""
