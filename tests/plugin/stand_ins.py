"""A tiny engine, an index, proxies and a Python to download, all on loopback."""

import json
import os
import platform
import select
import shutil
import socket
import ssl
import subprocess
import sys
import tarfile
import zipfile
from contextlib import contextmanager, suppress
from functools import partial
from http.server import SimpleHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path
from socketserver import StreamRequestHandler, ThreadingTCPServer
from threading import Thread

PYTHON = Path("/usr/bin/python3")
UV = Path(os.environ["FARELINE_PYTHON"]).with_name("uv")
VERSION = "{}.{}".format(*sys.version_info)
ENGINE = 'import needed; print(\'{"event": "done"}\')'
# It needs nothing to build: its backend hands over a wheel that is ready.
PROJECT = '[build-system]\nrequires = []\nbuild-backend = "backend"\nbackend-path = ["."]'
BACKEND = """
import shutil
def build_wheel(folder, *arguments, **options):
    shutil.copy("fareline-1-py3-none-any.whl", folder)
    return "fareline-1-py3-none-any.whl"
"""


def write_wheel(folder, name, files, about=""):
    info = f"{name}-1.dist-info"
    files = files | {
        f"{info}/METADATA": f"Metadata-Version: 2.1\nName: {name}\nVersion: 1\n{about}",
        f"{info}/WHEEL": "Wheel-Version: 1.0\nRoot-Is-Purelib: true\nTag: py3-none-any\n",
    }
    files[f"{info}/RECORD"] = "".join(f"{file},,\n" for file in [*files, f"{info}/RECORD"])
    folder.mkdir(parents=True, exist_ok=True)
    with zipfile.ZipFile(folder / f"{name}-1-py3-none-any.whl", "w") as wheel:
        for file, text in files.items():
            entry = zipfile.ZipInfo(file)
            entry.external_attr = 0o100755 << 16
            wheel.writestr(entry, text)


def write_engine(folder):
    """It runs only if its extra `dask` has been fetched from the index."""
    extra = 'Provides-Extra: dask\nRequires-Dist: needed; extra == "dask"\n'
    write_wheel(folder, "fareline", {"fareline/__main__.py": ENGINE}, extra)
    (folder / "pyproject.toml").write_text(PROJECT)
    (folder / "backend.py").write_text(BACKEND)


def fill_index(folder, address):
    """With the engine's one package, the real uv, and this system's Python as a download."""
    write_wheel(folder / "needed", "needed", {"needed.py": ""})
    write_wheel(folder / "uv", "uv", {"uv-1.data/scripts/uv": f'#!/bin/sh\nexec "{UV}" "$@"'})
    library = Path(os.__file__).parent
    with tarfile.open(folder / "python.tar.gz", "w:gz", compresslevel=0) as archive:
        archive.add(PYTHON.resolve(), f"python/bin/python{VERSION}")
        # uv edits these. The rest of the library is found where the system has it.
        for file in library.glob("_sysconfigdata_*linux*.py"):
            archive.add(file.resolve(), f"python/lib/python{VERSION}/{file.name}")
    download = {
        **dict(zip(("major", "minor", "patch"), sys.version_info, strict=False)),
        "name": "cpython",
        "os": "linux",
        "libc": "gnu",
        "url": f"{address}/python.tar.gz",
        "arch": {"family": platform.machine()},
    }
    (folder / "pythons.json").write_text(json.dumps({"only": download}))


def script(path, text):
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_text(f"#!/bin/sh\n{text}\n")
    path.chmod(0o755)
    return path


def posing(path, version=sys.version_info[:2], ensurepip=True, pip=True, unloadable="nothing"):
    """This system's Python in disguise. Its environments cannot load the module `unloadable`."""
    facts = json.dumps([version, str(path), ensurepip, pip, False])
    (runner,) = UV.parents[1].glob("lib/*/site-packages/pip/__pip-runner__.py")
    hide = f"import sys; sys.modules['{unloadable}'] = None"
    packages = f"$4/lib/python{VERSION}/site-packages"
    return script(
        path,
        f"""case $2 in
            pip) shift 2; exec {PYTHON} "{runner}" "$@";;
            venv) {PYTHON} "$@" && echo "{hide}" > "{packages}/hide.pth";;
            *) echo '{facts}';;
        esac""",
    )


def mac_bundle(folder):
    """A wrapper sets PYTHONHOME for a Python that finds no library without it, as in QGIS.app."""
    program = folder / "Contents" / "MacOS" / f"python{VERSION}"
    wrapper = script(program.with_name("python"), f'PYTHONHOME=/usr exec "{program}" "$@"')
    shutil.copy(PYTHON, program)
    # The real one looks in the folder where it was built. This one finds a library that is empty.
    library = folder / "Contents" / "lib" / f"python{VERSION}"
    (library / "lib-dynload").mkdir(parents=True)
    (library / "os.py").touch()
    return wrapper


@contextmanager
def serving(server):
    """`server.asked` lists what it was asked for."""
    server.asked, server.daemon_threads = [], True
    Thread(target=server.serve_forever, args=[0.02], daemon=True).start()
    with server:
        yield server
        server.shutdown()


def index(folder, certificate=None):
    server = ThreadingHTTPServer(("127.0.0.1", 0), partial(_Files, directory=folder))
    if certificate:
        request = "/usr/bin/openssl req -x509 -nodes -newkey ec -pkeyopt ec_paramgen_curve:P-256"
        names = "-subj", "/CN=index", "-addext", "subjectAltName=IP:127.0.0.1"
        files = "-keyout", certificate.with_suffix(".key"), "-out", certificate
        subprocess.run([*request.split(), *names, *files], check=True, capture_output=True)
        context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
        context.load_cert_chain(certificate, certificate.with_suffix(".key"))
        server.socket = context.wrap_socket(server.socket, server_side=True)
    return serving(server)


def proxy(kind):
    """Either kind takes the user `a b` with the password `c@d`, and reaches only loopback."""
    return serving(ThreadingTCPServer(("127.0.0.1", 0), {"http": _Http, "socks": _Socks}[kind]))


class _Files(SimpleHTTPRequestHandler):
    def log_message(self, *_):
        self.server.asked.append(self.path)


class _Proxy(StreamRequestHandler):
    rbufsize = 0

    def relay(self, host, port, answer):
        assert host == "127.0.0.1"
        self.server.asked.append(port)
        near = self.connection
        with socket.create_connection((host, port)) as far, suppress(OSError):
            near.sendall(answer)
            while data := (source := select.select([near, far], [], [])[0][0]).recv(1 << 16):
                (far if source is near else near).sendall(data)


class _Http(_Proxy):
    def handle(self):
        head = list(iter(lambda: self.rfile.readline().decode().strip(), ""))
        if any(line.endswith("Basic YSBiOmNAZA==") for line in head):
            host, port = head[0].split()[1].split(":")
            self.relay(host, int(port), b"HTTP/1.1 200 OK\r\n\r\n")
        else:
            self.wfile.write(b"HTTP/1.1 407 Who are you?\r\n\r\n")


class _Socks(_Proxy):
    def handle(self):
        read = self.rfile.read
        assert read(1) == b"\5" and 2 in read(read(1)[0])
        self.wfile.write(b"\5\2")
        if (read(1), read(read(1)[0]), read(read(1)[0])) != (b"\1", b"a b", b"c@d"):
            self.wfile.write(b"\1\1")
            return
        self.wfile.write(b"\1\0")
        assert read(4) == b"\5\1\0\3"
        host, port = read(read(1)[0]).decode(), int.from_bytes(read(2), "big")
        self.relay(host, port, b"\5\0\0\1" + bytes(6))
