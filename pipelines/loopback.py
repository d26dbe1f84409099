"""The one address on which Cadre serves pages."""

import os
import socket

from data.errors import InputError

HOST = "127.0.0.1"


def listen(port: int) -> socket.socket:
    """On a free port, if it is 0."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port."
        ) from None
