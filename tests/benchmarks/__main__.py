"""Runs the benchmarks named, or all of them, and fails if any figure misses its limit."""

import argparse
import importlib
import pkgutil
import sys

from tests import benchmarks


def discover():
    names = [module.name for module in pkgutil.iter_modules(benchmarks.__path__)]
    modules = {
        name: importlib.import_module(f"{benchmarks.__name__}.{name}")
        for name in names
        if not name.startswith("_")
    }
    return {name: module.measure for name, module in modules.items() if hasattr(module, "measure")}


def main():
    known = discover()
    parser = argparse.ArgumentParser("python -m tests.benchmarks", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(known))
    names = parser.parse_args().names or list(known)
    if unknown := [name for name in names if name not in known]:
        parser.error(f"there is no benchmark called {unknown[0]}: choose from {', '.join(known)}")

    missed = []
    for name in names:
        print(name, flush=True)
        for figure in known[name]():
            print(f"  {figure}", flush=True)
            if figure.missed:
                missed.append(figure.name)
    if missed:
        sys.exit(f"Over the limit: {', '.join(missed)}.")


if __name__ == "__main__":
    main()
