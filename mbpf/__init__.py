"""Multiband microstrip bandpass filters, from passbands to a board."""
