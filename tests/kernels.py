"""Every kernel of the package, found in its source, and those that this process has not reached."""

import importlib
import re
from types import ModuleType

from numba.core.dispatcher import Dispatcher

from tests.support import ROOT


def every_kernel():
    for path in sorted((ROOT / "qcgraph").rglob("*.py")):
        module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
        for name in re.findall(r"^@kernel\ndef (\w+)", path.read_text("utf-8"), re.MULTILINE):
            yield getattr(importlib.import_module(module), name)


def _callees(function):
    names, scope = function.py_func.__code__.co_names, function.py_func.__globals__
    used = [scope.get(name) for name in names]
    used += [vars(module).get(name) for module in used if isinstance(module, ModuleType) for name in names]
    return [callee for callee in used if isinstance(callee, Dispatcher)]


def unreached():
    """A kernel that comes from the cache loads none of those that it calls, which were compiled along with it."""
    kernels = list(every_kernel())
    assert kernels
    reached = [kernel for kernel in kernels if kernel.signatures]
    for function in reached:
        reached += [callee for callee in _callees(function) if callee not in reached]
    return [f"{kernel.__module__}.{kernel.__name__}" for kernel in kernels if kernel not in reached]
