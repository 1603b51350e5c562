"""The normal forms, and the result of an attempt at one."""
