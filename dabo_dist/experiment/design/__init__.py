"""From a config to the list of runs that it stands for."""
