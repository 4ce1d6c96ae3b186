"""Geometry only: a board and its frame, design rules, and one writer per file format."""
