"""The command line: a file for each command, a few that they share, and no statistics."""
