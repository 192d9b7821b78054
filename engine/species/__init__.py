"""The species that every tab shares: how it breeds and how its larvae disperse."""
