#!/bin/sh
echo thinking >&2
echo 3 1 2
