"""Whatever is laid over sites: reserves, land, effort, cost and locks."""
