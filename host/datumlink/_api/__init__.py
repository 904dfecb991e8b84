"""What `import datumlink` offers: the commands' own work, without parsing or printing."""
