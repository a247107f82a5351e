#!/bin/bash
# Runs the sh blocks of the README and the tutorial, and holds the tutorial to what they print.
# shellcheck source-path=SCRIPTDIR
source "$1/tests/docs/blocks.bash"

# run PAGE: all its blocks in one shell. CI runs the make lines itself.
run() {
    blocks sh "$1" | grep -Ev '^(make|sudo|git clone|cd coshift)( |$)' >"$scratch/commands" ||
        fail "$1 has no commands"
    if [ ! -d ../shared/data ] && grep 'shared/data' "$scratch/commands"; then
        echo "skipped: the lines above need the public data"
        sed -i '\|shared/data|d' "$scratch/commands"
    fi
    bash -euo pipefail "$scratch/commands" >"$scratch/printed" 2>&1 </dev/null ||
        fail "a command of $1 failed, after printing: $(cat "$scratch/printed")"
}

# Probabilities come from draws, whose last digits may differ between processors.
without_decimals() {
    sed -E 's/\b(0\.[0-9]+|1\.00|1)\b/P/g; s/[0-9]+\.[0-9]+/X/g'
}

run docs/tutorial.md
blocks text docs/tutorial.md | without_decimals >"$scratch/quoted"
without_decimals <"$scratch/printed" >"$scratch/seen"
if grep -vxFf "$scratch/seen" "$scratch/quoted" | grep -v '^\(\.\.\.\)\?$'; then
    fail "the tutorial quotes the lines above, but its commands printed: $(cat "$scratch/printed")"
fi

rm -rf ./*-results
run README.md
