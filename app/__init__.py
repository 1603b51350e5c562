"""The command line and the dashboard. Neither has logic of its own."""
