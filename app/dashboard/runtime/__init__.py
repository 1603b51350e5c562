"""What outlives a click: the database, the workspace, and work in the background."""
