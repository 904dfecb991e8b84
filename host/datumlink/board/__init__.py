"""The public names of `compiler`, `link` and `installer`. No code of the package imports these."""
