"""The mathematics: counts and arrays in, frozen results out. No files, no plots."""
