"""Users' own algorithms: files, functions and external programs, and what they are given."""
