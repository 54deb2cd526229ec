"""What every algorithm runs in: its budget, clock, threads, lower bound and outcome."""
