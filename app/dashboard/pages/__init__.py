"""The pages. Each is a module with a function `page`."""
