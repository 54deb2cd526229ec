#!/bin/sh
# A program written against release a7dc82c. Its text is part of pinned run ids.
echo 3 1 2 4
