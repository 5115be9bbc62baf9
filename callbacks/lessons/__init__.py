"""These callbacks lead through a lesson and make one."""
