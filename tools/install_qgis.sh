#!/bin/sh
# Gets what the tests need: Debian's QGIS, and pytest for its Python. Fails if it cannot.
# Usage: install_qgis.sh QGIS_PYTHON VENV
set -eu
python=$1
venv=$2

has_qgis() {
    for program in qgis ogrinfo xvfb-run xauth pdftotext; do
        command -v "$program" >/dev/null || return 1
    done
    "$python" -c "import ensurepip, qgis.core" 2>/dev/null
}

as_root() {
    if [ "$(id -u)" = 0 ]; then "$@"; else sudo -n "$@"; fi
}

if ! has_qgis; then
    command -v apt-get >/dev/null
    as_root apt-get update -qq
    as_root env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
        qgis python3-qgis python3-venv gdal-bin xvfb xauth poppler-utils \
        fonts-liberation >/dev/null
    has_qgis
fi

if ! "$venv/bin/python" -c "import pytest" 2>/dev/null; then
    "$python" -m venv --clear --system-site-packages "$venv"
    "$venv/bin/python" -m pip install -q "pytest>=9"
fi
