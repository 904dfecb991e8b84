"""A user's table of points. It is described as a whole before any row is converted.

`head` parts the titles and headers from the data. `roles` says which columns hold the position,
and `description` what their cells mean; each refuses what it cannot account for. `reader` then
holds every row to that description, with `fitting` for rows of another length and `cells` for
the numbers.
"""
