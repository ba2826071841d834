"""Making QGIS's worker threads safe for the libraries that run on them."""

import ctypes
import threading

_this_thread = threading.local()


def keep_thread_state() -> None:
    """Stop Python from discarding this thread's local data when the run returns to QGIS.

    QGIS uses its threads again, but Python forgets them between runs. pyproj 3.7 then frees the thread's PROJ context
    while still pointing at it, and the next run on that thread crashes QGIS. A claim on the thread's state that is
    never released keeps both alive. It costs a few kB for each thread.
    """
    if not getattr(_this_thread, "kept", False):
        ctypes.pythonapi.PyGILState_Ensure()
        _this_thread.kept = True
