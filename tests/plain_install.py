"""What test_packaging.py runs in a clean environment: import all of the package, and read the files that are named."""

import pkgutil
import sys
from importlib import import_module
from importlib.util import find_spec

import rvs_nb

# We cannot write files of these readers' formats, so at least each must import with what the install brought.
READERS = ("brukeropus", "renishawWiRE", "spectrochempy_omnic")

for module in pkgutil.walk_packages(rvs_nb.__path__, "rvs_nb."):
    import_module(module.name)
for reader in READERS:
    import_module(reader)
for absent in ("tools", "rvs_nb.benchmarks", "nbdev", "sphinx"):
    assert find_spec(absent) is None, absent
for file in sys.argv[1:]:
    assert rvs_nb.read_table(file, verbose=False).X.size, file
