"""Geometry only: stars of lines placed on a board, design rules, and one writer per file format."""
