"""These benchmarks measure speed, memory and accuracy. `make bench` runs them all."""
