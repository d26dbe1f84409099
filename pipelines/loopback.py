"""The one address on which Cadre serves pages."""

import os
import re
import socket
from collections.abc import Mapping, Sequence

from data.errors import InputError

HOST = "127.0.0.1"
OWN_NAMES = (HOST, "localhost", "[::1]")
OTHER_HOSTS = "CADRE_UI_HOSTS"  # the environment variable that hands `--allow-host` to the web server
REFUSAL = "This page answers only at its own address, and only to itself."


def is_own_request(headers: Mapping[str, str], other_hosts: Sequence[str] = ()) -> bool:
    """Whether a request is addressed to one of our host names and, if it has an origin, comes from that same host.

    Any site that the user has open can send requests here, and can point a name of its own at this address.
    Any port is accepted, as a tunnel changes it.
    """
    host = headers.get("host", "").lower()
    host_name = re.sub(r":\d+$", "", host)
    allowed_names = (*OWN_NAMES, *map(str.lower, other_hosts))
    origin = headers.get("origin", f"http://{host}").lower()
    return host_name in allowed_names and origin in (f"http://{host}", f"https://{host}")


def listen(port: int) -> socket.socket:
    """A socket that listens on the port, or on any free port if it is 0."""
    try:
        return socket.create_server((HOST, port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used ({os.strerror(error.errno or 0)}). Choose another with --port."
        ) from None
