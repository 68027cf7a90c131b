"""The environment variables of the engine's process."""

from __future__ import annotations

import os
from collections.abc import Mapping
from urllib.parse import quote, urlsplit

from qgis.core import QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy

# QGIS points these at its own Python, PROJ and GDAL, whose versions are not the engine's.
QGIS_PREFIXES = ("PYTHON", "__PYVENV", "VIRTUAL_ENV", "PROJ_", "GDAL_", "OGR_", "GEOTIFF_", "QT_")
# These would send pip's files out of the private environment.
PIP_DESTINATIONS = ("PIP_TARGET", "PIP_PREFIX", "PIP_ROOT")
OVERRIDES = {
    "PYTHONUTF8": "1",
    "PYTHONIOENCODING": "utf-8",
    "PYTHONUNBUFFERED": "1",
    "PIP_USER": "0",
    # Trust the certificates that the system does, as pip does. uv has renamed the variable.
    "UV_NATIVE_TLS": "1",
    "UV_SYSTEM_CERTS": "1",
    "MPLBACKEND": "Agg",
    "NO_COLOR": "1",
}


def child_environment(inherited: Mapping[str, str] = os.environ) -> dict[str, str]:
    """The engine's variables. Call this on the main thread, which owns the proxy settings."""
    kept = {
        name: value
        for name, value in inherited.items()
        if not name.upper().startswith(QGIS_PREFIXES + PIP_DESTINATIONS)
    }
    return {**kept, **OVERRIDES, **_proxy_variables()}


def _proxy_variables() -> dict[str, str]:
    """QGIS's proxy as variables. There are none for the system's, which the child finds."""
    network = QgsNetworkAccessManager.instance()
    proxy = network.fallbackProxy()
    if not proxy.hostName():
        return {}
    address = _address(proxy)
    variables = {"http_proxy": address, "https_proxy": address}
    exceptions = [urlsplit(url).hostname or url for url in network.noProxyList() if url]
    if exceptions:
        variables["no_proxy"] = ",".join(exceptions)
    return {**variables, **{name.upper(): value for name, value in variables.items()}}


def _address(proxy: QNetworkProxy) -> str:
    scheme = "socks5" if proxy.type() == QNetworkProxy.ProxyType.Socks5Proxy else "http"
    login = ""
    if proxy.user():
        login = f"{quote(proxy.user(), safe='')}:{quote(proxy.password(), safe='')}@"
    port = f":{proxy.port()}" if proxy.port() else ""
    return f"{scheme}://{login}{proxy.hostName()}{port}"
