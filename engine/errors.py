"""The two ways in which a run stops on purpose."""


class HeadraceError(Exception):
    """Something that the user can mend. The message names the layer, value or place, and the remedy."""


class CancelledError(Exception):
    """Raised by a progress callback to stop the run."""
