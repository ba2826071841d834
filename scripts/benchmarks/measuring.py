"""What several benchmarks share."""

import importlib.util
import time


def timed(function, *arguments, **options):
    """The result, and the CPU seconds that it took."""
    start_s = time.process_time()
    return function(*arguments, **options), time.process_time() - start_s


def load_audit(path):
    """The independent audit, as a module."""
    spec = importlib.util.spec_from_file_location("audit", path)
    module = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(module)
    return module
