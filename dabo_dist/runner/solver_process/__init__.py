"""The process in which algorithms run, so that a crash or an endless loop costs nothing else.

    caller (a Ray worker, or `solve`)     client.py      starts it, and ends it if it falls silent
      solver process                      main.py        keeps our compiled code loaded
        a fork for each run of a user's   forked_run.py  both are timed and stopped from the
        or an external program            program_run.py solver process, by supervision.py

Built-in algorithms run in the solver process itself. Users' code never does, so nothing that one
run does to its modules can reach the next.
"""
