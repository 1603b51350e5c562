"""The tactics. Each takes a goal and gives an `Outcome`, and `schedules` puts them in order."""
