"""Compiles the kernels and the bytecode, so that the first start need not. It runs on Windows."""

import importlib
import importlib.util
import os
import py_compile
import re
import sys
from pathlib import Path

from solvers.runtime.kernel_cache import SHIPPED_TARGET
from solvers.runtime.precompile import fill_cache, is_cached

LIBRARIES = Path(sys.prefix, "Lib", "site-packages")
sources = [*LIBRARIES.glob("solvers/**/*.py"), *LIBRARIES.glob("dcflp_gui/**/*.py")]
modules = [".".join(path.relative_to(LIBRARIES).with_suffix("").parts) for path in sources]

os.environ.update(SHIPPED_TARGET)
fill_cache(modules, should_stop=lambda: False)
if not is_cached(modules):
    sys.exit(f"These do not compile: {[name for name in modules if not is_cached([name])]}")

# Python writes bytecode for what is imported. That of all else would only add 20 MB.
# These imports also show that build.sh has removed nothing that they need.
text = "\n".join(path.read_text(encoding="utf-8") for path in sources)
for name in sorted({*modules, *re.findall(r"^ *(?:from|import) (\w[\w.]*)", text, re.MULTILINE)}):
    if importlib.util.find_spec(name.partition(".")[0]):  # Not Dask, nor another system's modules.
        importlib.import_module(name)

# That bytecode goes by the times of the files, which a zip does not keep.
for bytecode in Path(sys.prefix).rglob("*.pyc"):
    source = importlib.util.source_from_cache(str(bytecode))
    py_compile.compile(source, invalidation_mode=py_compile.PycInvalidationMode.UNCHECKED_HASH)
