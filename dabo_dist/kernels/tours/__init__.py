"""The no-wait makespan as a travelling salesman's tour.

The cities are the jobs and one more, "no job", where the tour starts and ends. The distance from
one to the next is the setup between them in the one-machine form of the shop.
"""
