QGIS_PYTHON ?= /usr/bin/python3
QGIS_VENV := .venv-qgis

.PHONY: plugin plugin-audit qgis test-plugin

plugin:
	$(PYTHON) tools/build_plugin.py

# The scans that plugins.qgis.org runs on an upload.
plugin-audit: $(VENV)/.dev
	sh tools/audit_plugin.sh "$(CURDIR)/$(BIN)"

# Where this fails, the tests that need QGIS or GDAL say so themselves.
qgis:
	-sh tools/install_qgis.sh $(QGIS_PYTHON) $(QGIS_VENV)

test-plugin: $(VENV)/.dev
	@if sh tools/install_qgis.sh $(QGIS_PYTHON) $(QGIS_VENV); then \
		FARELINE_PYTHON="$(CURDIR)/$(BIN)/python" \
			$(QGIS_VENV)/bin/python tests/plugin/run.py $(ARGS); \
	elif [ "$$CI" = true ]; then \
		echo "FAILED: the plugin tests need QGIS, and it could not be installed."; exit 1; \
	else \
		echo "SKIPPED: the plugin tests need QGIS and Xvfb, which could not be installed here."; \
	fi
