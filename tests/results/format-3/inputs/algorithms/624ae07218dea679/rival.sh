echo 1 2 3 4
echo 2 4 3 1 >&2
echo 4 2 3 1 >&2
