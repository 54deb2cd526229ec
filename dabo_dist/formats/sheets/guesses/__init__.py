"""Rules that fill a field of a `TableReading` if it is still open.

Each takes the sheet, with its reading so far, and returns a `Proposal`. Where it is in doubt, it
raises a `Question`. None runs for a field that an option or a saved reading has filled.
"""
