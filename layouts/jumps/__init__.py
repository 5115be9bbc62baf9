"""This package lays out long jumps: their controls, and what many seeds show."""
