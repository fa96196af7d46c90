"""`python -m vr4pv` is the `vr4pv` command."""

from vr4pv.cli.main import main

if __name__ == "__main__":
    main()
