"""The errors that are the input's fault, not ours."""


class NavappError(Exception):
    """Bad input. The message names the cause and is shown to the user as it is."""


class NoRouteError(NavappError):
    """No legal route joins the stops."""


class Cancelled(Exception):
    """Raised by a progress callback to abandon the work that called it."""
