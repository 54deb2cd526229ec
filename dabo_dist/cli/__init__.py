"""The `dabo` command: parse, call, print."""
