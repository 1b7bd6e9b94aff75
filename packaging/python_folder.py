"""Prints the folder, relative to the prefix given, in which this Python looks for modules.

On Debian that differs between /usr and /usr/local, and neither is the one sysconfig names.
"""
import pathlib
import site
import sys


def python_folder(prefix: pathlib.Path) -> pathlib.Path:
    for folder in map(pathlib.Path, site.getsitepackages()):
        if folder.parents[2] == prefix:
            return folder.relative_to(prefix)
    return pathlib.Path("lib/python{}.{}/site-packages".format(*sys.version_info))


if __name__ == "__main__":
    print(python_folder(pathlib.Path(sys.argv[1]).absolute()))
