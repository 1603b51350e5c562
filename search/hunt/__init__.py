"""The hunt for true equations that the rules do not derive."""
