QGIS_PYTHON ?= /usr/bin/python3
QGIS_VENV := .venv-qgis
DEBIAN_ROOTS ?= /var/tmp/fareline-debian
SUITE ?= trixie
TARGET ?= test-plugin

.PHONY: plugin plugin-audit plugin-qt6 qgis test-plugin test-debian

plugin:
	$(PYTHON) tools/build_plugin.py

# The scans that plugins.qgis.org runs on an upload.
plugin-audit: $(VENV)/.dev
	sh tools/audit_plugin.sh "$(abspath $(BIN))"

# QGIS 4 has Qt 6. Only PyQt6's type stubs are read, so Qt itself is not installed.
plugin-qt6: $(VENV)/.dev
	test -d $(VENV)/qt6/PyQt6 || $(BIN)/pip install -q --no-deps --target $(VENV)/qt6 PyQt6
	sh tools/check_qt6.sh "$(abspath $(BIN))" "$(abspath $(VENV))/qt6"

# Where this fails, the tests that need QGIS or GDAL say so themselves.
qgis:
	-sh tools/install_qgis.sh $(QGIS_PYTHON) $(QGIS_VENV)

test-plugin: $(VENV)/.dev
	@if sh tools/install_qgis.sh $(QGIS_PYTHON) $(QGIS_VENV); then \
		FARELINE_PYTHON="$(abspath $(BIN))/python" \
			$(QGIS_VENV)/bin/python tests/plugin/run.py $(ARGS); \
	elif [ "$$CI" = true ]; then \
		echo "FAILED: the plugin tests need QGIS, and it could not be installed."; exit 1; \
	else \
		echo "SKIPPED: the plugin tests need QGIS and Xvfb, which could not be installed here."; \
	fi

# Another Debian suite has another QGIS and Python. This needs root, and is not part of .ci/run.
test-debian:
	sh tools/in_debian.sh "$(DEBIAN_ROOTS)" $(SUITE) qgis $(TARGET) CI=true ARGS='$(ARGS)'
