"""Reads a planner's spreadsheet or CSV file.

`table.read_table` runs the steps. `grids` has turned the file into cells. `structure` finds the
header, the jobs and the machines, and asks where it is in doubt. `content` reads their numbers,
and `account` tells the user what was left out. `words` and `values` serve all of these.
"""
