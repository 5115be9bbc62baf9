"""This package checks Epifront's answers by solvers that share none of its code or shortcuts."""
