"""What a sheet says of its jobs: times, quantities, dates, weights and setups."""
