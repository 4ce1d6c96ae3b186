"""`python -m mbpf` is `mbpf-layout`."""

from mbpf.cli import main

if __name__ == "__main__":
    raise SystemExit(main())
