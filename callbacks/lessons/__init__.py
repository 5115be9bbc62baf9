"""Callbacks that lead through a lesson and make one."""
