"""Lets pip use a SOCKS proxy.

pip needs a package for SOCKS, which it could only fetch through that proxy. So while set-up runs,
it is given an HTTP proxy on loopback that passes each connection on (RFC 1928 and 1929).
"""

from __future__ import annotations

import base64
import secrets
import select
import socket
from collections.abc import Iterator, Mapping
from contextlib import contextmanager, suppress
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread
from urllib.parse import SplitResult, unquote_to_bytes, urlsplit

PROXY_VARIABLES = ("https_proxy", "http_proxy", "all_proxy")
TIMEOUT_SECONDS = 120


@contextmanager
def without_socks(variables: Mapping[str, str]) -> Iterator[dict[str, str]]:
    """The environment variables, with an HTTP proxy in place of any SOCKS 5 one."""
    socks = {
        name: address
        for name, address in variables.items()
        if name.lower() in PROXY_VARIABLES and address.startswith("socks5")
    }
    if not socks:
        yield dict(variables)
        return
    first = min(socks, key=lambda name: PROXY_VARIABLES.index(name.lower()))
    with _Bridge(urlsplit(socks[first])) as bridge:
        Thread(target=bridge.serve_forever, daemon=True).start()
        address = f"http://{bridge.login}@127.0.0.1:{bridge.server_address[1]}"
        try:
            yield {**variables, **dict.fromkeys(socks, address)}
        finally:
            bridge.shutdown()


class _Bridge(ThreadingTCPServer):
    daemon_threads = True

    def __init__(self, proxy: SplitResult) -> None:
        super().__init__(("127.0.0.1", 0), _Connection)
        self.proxy = proxy
        # Other users of the computer must not get through on this user's account.
        self.login = f"fareline:{secrets.token_hex(16)}"


class _Connection(StreamRequestHandler):
    server: _Bridge
    # Unbuffered, so that whatever follows the head is still in the socket.
    rbufsize = 0
    timeout = TIMEOUT_SECONDS

    def handle(self) -> None:
        with suppress(OSError, ValueError):
            head = list(iter(lambda: self.rfile.readline().rstrip(), b""))
            if any(base64.b64encode(self.server.login.encode()) in line for line in head):
                self._pass_on(head)
            else:
                self._answer("407 Proxy Authentication Required")

    def _pass_on(self, head: list[bytes]) -> None:
        method, target, _ = head[0].decode().split()
        url = urlsplit(f"//{target}" if method == "CONNECT" else target)
        proxy = self.server.proxy
        address = proxy.hostname, proxy.port or 1080
        try:
            with socket.create_connection(address, self.timeout) as far:
                _log_in(far, proxy)
                _connect(far, url.hostname or "", url.port or 80)
                if method == "CONNECT":
                    self._answer("200 Connected")
                else:
                    far.sendall(_for_the_host(method, url, head[1:]))
                _relay(self.connection, far)
        except OSError as error:
            self._answer(f"502 The SOCKS proxy failed: {error}")

    def _answer(self, status: str) -> None:
        self.connection.sendall(f"HTTP/1.1 {status}\r\n\r\n".encode("ascii", "replace"))


def _log_in(far: socket.socket, proxy: SplitResult) -> None:
    far.sendall(b"\5\2\0\2" if proxy.username else b"\5\1\0")
    method = _receive(far, 2)
    if method == b"\5\2":
        user, word = (unquote_to_bytes(part or "") for part in (proxy.username, proxy.password))
        far.sendall(b"\1" + _counted(user) + _counted(word))
        if _receive(far, 2)[1]:
            raise ConnectionError("it refused the user name or password")
    elif method != b"\5\0":
        raise ConnectionError("it wants another way of logging in")


def _connect(far: socket.socket, host: str, port: int) -> None:
    """Ask the proxy to connect to a host. It looks the name up, as it does for QGIS."""
    far.sendall(b"\5\1\0\3" + _counted(host.encode()) + port.to_bytes(2, "big"))
    _, failure, _, address_kind = _receive(far, 4)
    if failure:
        raise ConnectionError(f"it could not reach {host} (code {failure})")
    address_bytes = {1: 4, 4: 16}.get(address_kind) or _receive(far, 1)[0]
    _receive(far, address_bytes + 2)


def _for_the_host(method: str, url: SplitResult, headers: list[bytes]) -> bytes:
    """The head of a request without TLS. It closes the connection, as hosts may change."""
    path = url._replace(scheme="", netloc="").geturl()
    kept = [line for line in headers if not line.lower().startswith((b"proxy-", b"connection:"))]
    return b"\r\n".join([f"{method} {path} HTTP/1.1".encode(), *kept, b"Connection: close\r\n\r\n"])


def _relay(near: socket.socket, far: socket.socket) -> None:
    with suppress(OSError):
        while ready := select.select([near, far], [], [], TIMEOUT_SECONDS)[0]:
            for source in ready:
                if not (data := source.recv(1 << 16)):
                    return
                (far if source is near else near).sendall(data)


def _receive(source: socket.socket, size: int) -> bytes:
    data = b""
    while len(data) < size:
        if not (more := source.recv(size - len(data))):
            raise ConnectionError("it closed the connection")
        data += more
    return data


def _counted(text: bytes) -> bytes:
    return bytes([len(text)]) + text
