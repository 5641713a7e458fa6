"""What plugins implement and are given, and how they are found.

Only `Exporter` is elsewhere: in `_history`, with the stored run that it is given.
"""
