"""Searches for shops with parallel machines or lines, whose schedules an order alone cannot say.

Their first argument is not a `Shop`, but it carries the shop's `state`, for chance and for work.
"""
