#!/bin/bash
# Copies the headers of the ABI to v1/. Once a release has shipped them, the copy must never change.
# The kits are left out: they are compiled into a plugin, and the host never sees them.
set -euo pipefail
here=$(dirname "$0")
mkdir -p "$here/v1/coshift"
for header in coshift data kernel plugin prior proposal random reader result status writer; do
    cp "$here/../../include/coshift/$header.h" "$here/v1/coshift/"
done
