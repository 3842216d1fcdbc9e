packages:
  - packages/*
  - apps/*
  - native
  - test-fixtures
  - benchmarks
