"""One module for each file format. Import the one you need: some load slow libraries."""
