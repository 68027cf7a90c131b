"""Which interpreter runs the engine, with which environment variables, and whether it is ready."""

from __future__ import annotations

import os
from collections.abc import Mapping
from dataclasses import dataclass
from enum import Enum, auto
from pathlib import Path
from urllib.parse import quote, urlsplit

from qgis.core import QgsApplication, QgsNetworkAccessManager, QgsSettings
from qgis.PyQt.QtNetwork import QNetworkProxy

from ..errors import Problem
from ..text import tr
from .engine import Engine
from .installers import python_in
from .process import Launcher
from .source import fingerprint

VARIABLE = "FARELINE_PYTHON"
SETTING = "fareline/python"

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


class State(Enum):
    READY = auto()
    MISSING = auto()
    OUTDATED = auto()


@dataclass(frozen=True)
class Installation:
    """Where the engine is: in the interpreter that the user has `named`, or else a private one."""

    launcher: Launcher
    named: Path | None

    @classmethod
    def current(cls) -> Installation:
        """The installation now. Call this on the main thread; any thread may use the result."""
        home = Path(QgsApplication.qgisSettingsDirPath()).absolute() / "fareline"
        named = os.environ.get(VARIABLE) or QgsSettings().value(SETTING, "")
        # Not resolved: an environment's interpreter is a link that leads out of it.
        python = Path(named).expanduser().absolute() if named else None
        return cls(Launcher(home, child_environment()), python)

    @property
    def environment(self) -> Path:
        return self.launcher.folder / "env"

    @property
    def stamp(self) -> Path:
        """The file with the source's fingerprint. It is written last, when set-up has succeeded."""
        return self.environment / "fareline-source.sha256"

    @property
    def state(self) -> State:
        if self.named:
            return State.READY
        if not (self.stamp.is_file() and python_in(self.environment).is_file()):
            return State.MISSING
        current = self.stamp.read_text(encoding="utf-8") == fingerprint()
        return State.READY if current else State.OUTDATED

    def engine(self) -> Engine:
        if self.state is not State.READY:
            raise Problem(
                tr(
                    "Fareline's engine is not set up for this version. Press Set up engine in "
                    "the Fareline panel, run fareline:setup, or set FARELINE_PYTHON."
                )
            )
        return Engine(self.named or python_in(self.environment), self.launcher)


def name_interpreter(python: Path | None) -> None:
    QgsSettings().setValue(SETTING, str(python or ""))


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
