#!/bin/sh
# Runs bandit and detect-secrets on the content of the plugin's zip. Fails on any finding.
# Usage: audit_plugin.sh BIN, the full path of the folder that holds them.
set -eu
bin=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

"$bin/python" -m zipfile -e "$("$bin/python" tools/build_plugin.py "$scratch")" "$scratch"
cd "$scratch"
"$bin/bandit" -q -r fareline
find fareline -type f -exec "$bin/detect-secrets-hook" --no-verify {} +
echo "bandit and detect-secrets found nothing."
