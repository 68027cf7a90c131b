"""Engine set-up where it is not plain sailing. The real venv, pip and uv install a stand-in."""

import os
import re
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from types import SimpleNamespace
from urllib.error import HTTPError
from urllib.request import ProxyHandler, build_opener

import processing
import pytest
import qgis.utils
import stand_ins
from qgis.core import Qgis, QgsNetworkAccessManager
from qgis.PyQt.QtNetwork import QNetworkProxy
from qgis.PyQt.QtWidgets import QApplication, QDialog, QPushButton
from stand_ins import PYTHON, VERSION, posing, script
from user import message, press, wait_for_engine, with_file

KINDS = {"http": QNetworkProxy.ProxyType.HttpProxy, "socks": QNetworkProxy.ProxyType.Socks5Proxy}


def runtime(module):
    """As QGIS has it now. Another test reloads the plugin."""
    return import_module(f"fareline.plugin.runtime.{module}")


@pytest.fixture(scope="module")
def index(tmp_path_factory):
    folder = tmp_path_factory.mktemp("index")
    with stand_ins.index(folder) as server:
        server.folder, server.address = folder, f"http://127.0.0.1:{server.server_port}"
        stand_ins.fill_index(folder, server.address)
        yield server


@pytest.fixture
def computer(panel, index, tmp_path, monkeypatch):
    """An empty profile, on a computer that has only `computer.pythons` and reaches only `index`."""
    pythons, profile = [], tmp_path / "José's profile"
    application = SimpleNamespace(qgisSettingsDirPath=lambda: str(profile))
    unwanted = [
        n
        for n in os.environ
        if n.upper().endswith(("_PROXY", "_CA_BUNDLE")) or n.startswith(("PIP_", "UV_"))
    ]
    variables = {
        "PATH": str(tmp_path / "bin"),
        "PIP_CONFIG_FILE": os.devnull,
        "PIP_INDEX_URL": index.address,
        "PIP_RETRIES": "0",
        "PIP_NO_CACHE_DIR": "1",
        "PIP_DISABLE_PIP_VERSION_CHECK": "1",
        "UV_NO_CONFIG": "1",
        "UV_NO_CACHE": "1",
        "UV_DEFAULT_INDEX": index.address,
        "UV_PYTHON_DOWNLOADS_JSON_URL": str(index.folder / "pythons.json"),
    }
    index.asked.clear()
    with monkeypatch.context() as patch:
        for name in [*unwanted, "FARELINE_PYTHON"]:
            patch.delenv(name)
        for name, value in variables.items():
            patch.setenv(name, value)
        patch.setattr(runtime("installation"), "QgsApplication", application)
        patch.setattr(runtime("installers"), "USUAL_FOLDERS", ())
        patch.setattr(runtime("installers"), "PYTHON_FOR_UV", VERSION)
        patch.setattr(runtime("setup"), "python_paths", lambda launcher: pythons)
        patch.setattr(runtime("setup"), "copy_source", stand_ins.write_engine)
        panel.session.runner.engine_changed.emit()
        yield SimpleNamespace(pythons=pythons, home=profile / "fareline", setenv=patch.setenv)
    runtime("installation").name_interpreter(None)
    panel.session.runner.engine_changed.emit()


@contextmanager
def qgis_proxy(kind, port, password="c@d"):
    network = QgsNetworkAccessManager.instance()
    usual = network.fallbackProxy(), network.excludeList(), network.noProxyList()
    proxy = QNetworkProxy(KINDS[kind], "127.0.0.1", port, "a b", password)
    network.setFallbackProxyAndExcludes(proxy, [], [])
    try:
        yield
    finally:
        network.setFallbackProxyAndExcludes(*usual)


def click(parent, text):
    next(button for button in parent.findChildren(QPushButton) if button.text() == text).click()


def copied_report():
    click(qgis.utils.iface.messageBar().currentItem(), "Copy report")
    return QApplication.clipboard().text()


def test_it_goes_on_from_a_python_whose_venv_is_broken(panel, computer, tmp_path):
    computer.pythons += [stand_ins.mac_bundle(tmp_path / "QGIS.app"), PYTHON]
    press(panel, panel.banner.set_up)
    assert message() == "The engine is ready."
    assert (computer.home / "env/bin/python").resolve() == PYTHON.resolve()


def test_it_goes_on_from_an_engine_that_does_not_run(panel, computer, tmp_path):
    computer.pythons += [
        posing(tmp_path / "spoilt", ensurepip=False, unloadable="needed"),
        posing(tmp_path / "debian", ensurepip=False),
    ]
    (tmp_path / "bin").mkdir()
    (tmp_path / "bin" / "uv").symlink_to(stand_ins.UV)
    stages = []
    panel.session.runner.progressed.connect(stages.append)
    press(panel, panel.banner.set_up)
    panel.session.runner.progressed.disconnect(stages.append)
    assert message() == "The engine is ready."
    assert [one.stage for one in stages].count("Compiling the engine") == 2
    assert not (computer.home / "python").exists()


def test_when_none_will_do_it_reports_and_offers_a_download(panel, computer, index, tmp_path):
    wrapper = stand_ins.mac_bundle(tmp_path / "QGIS.app")
    computer.pythons += [
        wrapper,
        wrapper.with_name(f"python{VERSION}"),
        posing(tmp_path / "old", version=(3, 9)),
        posing(tmp_path / "no-ssl", unloadable="_ssl"),
    ]
    press(panel, panel.banner.set_up)
    assert "No Python on this computer" in message() and not index.asked
    versions, *tries = re.split(r"\n\n\d\. ", copied_report())
    assert f"QGIS {Qgis.QGIS_VERSION}" in versions
    said = ["'encodings'", "not a working Python", "3.10 or later", "_ssl"]
    for attempt, python, words in zip(tries, computer.pythons, said, strict=True):
        assert str(python) in attempt and words in attempt

    computer.pythons[:] = [
        script(tmp_path / "broken", "exit 1"),
        posing(tmp_path / "debian", ensurepip=False),
    ]
    assert panel.banner.download.isVisible()
    press(panel, panel.banner.download)
    assert message() == "The engine is ready.", copied_report()
    assert "/python.tar.gz" in index.asked
    assert (computer.home / "env/bin/python").resolve().is_relative_to(computer.home / "python")

    # After an upgrade of the plugin, that Python is used again without asking.
    (computer.home / "env" / "fareline-source.sha256").write_text("an earlier version's")
    computer.pythons.clear()
    assert Path(processing.run("fareline:setup", {})["PYTHON"]).is_file()
    assert index.asked.count("/python.tar.gz") == 1


def test_a_python_that_only_lacks_a_package_is_named(panel, computer, tmp_path):
    computer.pythons.append(posing(tmp_path / "debian", ensurepip=False, pip=False))
    press(panel, panel.banner.set_up)
    assert "sudo apt install python3-venv" in message()


@pytest.mark.parametrize("kind", KINDS)
def test_it_works_through_a_proxy(panel, computer, index, tmp_path, kind):
    computer.pythons.append(posing(tmp_path / "debian", ensurepip=False))
    with stand_ins.index(index.folder, tmp_path / "index.pem") as far, stand_ins.proxy(kind) as via:
        computer.setenv("PIP_INDEX_URL", f"https://127.0.0.1:{far.server_port}")
        computer.setenv("PIP_CERT", str(tmp_path / "index.pem"))
        with qgis_proxy(kind, via.server_address[1]):
            press(panel, panel.banner.set_up)
    assert message() == "The engine is ready.", copied_report()
    assert via.asked == [far.server_port] * len(far.asked) != []


def test_a_proxy_that_refuses_ends_it_at_once(panel, computer, index, tmp_path):
    computer.pythons += [posing(tmp_path / "debian", ensurepip=False), PYTHON]
    computer.setenv("PIP_INDEX_URL", index.address.replace("http", "https"))
    computer.setenv("PIP_RETRIES", "1")
    with stand_ins.proxy("socks") as via, qgis_proxy("socks", via.server_address[1], "mistyped"):
        press(panel, panel.banner.set_up)
    report = copied_report()
    assert "could not be downloaded" in message(), report
    assert not panel.banner.download.isVisible()
    assert "refused the user name or password" in report
    assert "\n2. " not in report and "mistyped" not in report


def test_the_way_to_a_socks_proxy_is_only_for_set_up(index):
    def fetch(proxy):
        with build_opener(ProxyHandler({"http": proxy})).open(f"{index.address}/needed/") as page:
            return page.read().decode()

    with stand_ins.proxy("socks") as via, pytest.MonkeyPatch.context() as patch:
        patch.setenv("no_proxy", "")
        socks = {"http_proxy": f"socks5://a%20b:c%40d@127.0.0.1:{via.server_address[1]}"}
        with runtime("socks").without_socks(socks) as variables:
            assert "needed-1" in fetch(variables["http_proxy"])
            with pytest.raises(HTTPError, match="407") as refusal:
                fetch("http://" + variables["http_proxy"].partition("@")[2])
            refusal.value.close()
    assert via.asked == [index.server_port]


def test_another_python_is_used_by_the_name_that_was_chosen(panel, computer):
    """An environment's interpreter is a link to its base."""
    python = stand_ins.UV.with_name("python")
    click(panel.banner, "Other ways…")
    with_file(python, lambda: click(panel.banner.findChild(QDialog), "Use another Python…"))
    wait_for_engine(panel)
    assert python.is_symlink() and runtime("installation").Installation.current().named == python
