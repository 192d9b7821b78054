"""Where the sites, the land and the reserves lie, and the user's edits to them."""
