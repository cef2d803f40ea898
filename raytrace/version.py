"""The release. Asking the installed package for it would add to every start."""

VERSION = "0.1.0"
