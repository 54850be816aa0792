"""Assembles systems of the catalogue, and writes each to FOLDER/NAME.bin.

The benchmark runs this, in its virtual environment, for any file that it lacks.
"""

import argparse
import math
import time
from importlib import import_module
from pathlib import Path
from pkgutil import iter_modules

from suite.catalogue import CATALOGUE, COLLECTIONS
from systems.system import BUILDERS, write


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("collection", choices=COLLECTIONS)
    parser.add_argument("folder", type=Path, metavar="FOLDER")
    parser.add_argument("names", nargs="*", default=[], metavar="NAME", help="all, if none")
    parser.add_argument("--scale", type=float, default=1.0, help="a rough factor on the unknowns")
    arguments = parser.parse_intermixed_args()
    known = [entry.name for entry in COLLECTIONS[arguments.collection]]
    if unknown := set(arguments.names) - set(known):
        parser.error(f"there is no {min(unknown)!r}; there are {', '.join(known)}")
    if not 0 < arguments.scale < math.inf:
        parser.error("--scale must be positive and finite")

    package = import_module(f"systems.{arguments.collection}")
    for module in iter_modules(package.__path__):
        import_module(f"{package.__name__}.{module.name}")

    arguments.folder.mkdir(parents=True, exist_ok=True)
    for name in arguments.names or known:
        began = time.process_time()
        system = BUILDERS[name](arguments.scale)
        a = system.a
        if CATALOGUE[name].is_symmetric and abs(a - a.T).max() > 1e-12 * abs(a).max():
            raise SystemExit(f"{name} is not symmetric, but the catalogue tells the peers so")
        write(arguments.folder / f"{name}.bin", system)
        seconds = time.process_time() - began
        print(f"{name}: {a.shape[0]:,} unknowns, {a.nnz:,} entries, {seconds:.1f} s", flush=True)


if __name__ == "__main__":
    main()
