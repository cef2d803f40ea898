"""`python -m raytrace`."""

from raytrace.cli.main import main

if __name__ == "__main__":
    main()
