"""A package, so that the browser and the dashboard stop when its tests end."""
