"""What every room uses: arrays, names, limits, errors and checked settings."""
