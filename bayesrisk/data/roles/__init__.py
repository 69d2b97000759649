"""What each column seems to hold, judged from its name and its values together."""
