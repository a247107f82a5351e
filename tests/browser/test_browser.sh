#!/bin/bash
# Runs report.test.js. CHROMIUM names the browser if it is not on PATH.
set -euo pipefail
folder=$1/tests/browser

CHROMIUM=${CHROMIUM:-$(command -v chromium || command -v chromium-browser || true)}
if [ -z "$CHROMIUM" ] || ! command -v node >/dev/null; then
    echo "skipped: the browser test needs Chromium and Node.js"
    exit 77
fi
if [ ! -d "$folder/node_modules/playwright-core" ]; then
    echo "skipped: the browser test needs 'npm ci --prefix tests/browser'"
    exit 77
fi
export CHROMIUM COSHIFT=$2/bin/coshift
exec node "$folder/report.test.js"
