"""This engine solves the Stefan problem in the plane by the enthalpy method on cut cells."""
