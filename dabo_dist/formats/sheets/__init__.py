"""Reads a table: grid, reading, instance, checks. `table.read_table` runs these steps.

A `TableReading` is plain data that says what each row and column is. The options (`given`) and a
`saved` reading fill it first, and `guesses` fill what is still open. `building` applies it and
guesses nothing. `checks` stop a result that cannot be right, `warnings` name what was left out
but may matter, and `account` lists the rest.
"""
