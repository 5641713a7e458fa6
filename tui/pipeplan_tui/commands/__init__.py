"""What each command does, in a file named for it. Its flags and help are in `cli.py`."""
