"""Reads a planner's spreadsheet or CSV file."""
