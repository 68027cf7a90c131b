#!/bin/sh
# Fails if the plugin uses a Qt class, method or constant that PyQt6 lacks.
# Usage: check_qt6.sh BIN FOLDER, the full paths of the folders that hold mypy and PyQt6.
set -eu
bin=$1
checkout=$PWD
cd "$2"

# qgis.PyQt as QGIS 4 has it. QGIS's own modules stay untyped.
mkdir -p qgis/PyQt
touch qgis/__init__.pyi qgis/PyQt/__init__.pyi
echo "def __getattr__(name): ..." | tee qgis/core.pyi qgis/gui.pyi >qgis/PyQt/sip.pyi
for module in QtCore QtGui QtNetwork QtWidgets QtXml; do
    echo "from PyQt6.$module import *" >"qgis/PyQt/$module.pyi"
done
# Qt 6 moved it, and QGIS offers it in both places.
echo "from PyQt6.QtGui import QAction as QAction" >>qgis/PyQt/QtWidgets.pyi

ln -sfn "$checkout" fareline
"$bin/mypy" --config-file= --no-strict-optional --ignore-missing-imports -p fareline.plugin \
    >report.txt || true
# The stubs' signatures are too loose to check against, so only unknown names count.
grep -Eq '(checked|found in) [0-9]+ source files' report.txt || { cat report.txt; exit 1; }
if grep -E '^fareline/.*\[(attr|name)-defined\]' report.txt; then
    exit 1
fi
echo "PyQt6 has every Qt name that the plugin uses."
