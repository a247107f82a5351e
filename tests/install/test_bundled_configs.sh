#!/bin/bash
# Away from any other folder, each bundled config has its data or says what to download.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
use_prefix "$build_folder"
mkdir configs
cp "$source_folder"/configs/*.yaml configs

for config in configs/*.yaml; do
    if grep -q '^simulate:' "$config"; then
        quietly coshift simulate "$config" -o data.csv --force
        quietly coshift check "$config" --set input.path=data.csv
        # This shard has no runs, but every cell is checked.
        if grep -q '^study:' "$config"; then
            quietly coshift study "$config" --shard 10000/10000
        fi
        continue
    fi
    for command in check run study; do
        if coshift "$command" "$config" >output 2>&1; then
            fail "$command $config found data"
        fi
        expect_line 'Download .*https://.* --set input.path=FILE' output
    done
    address=$(grep -o 'https://[^ ]*' output)
    grep -qF "<$address>" "$source_folder/docs/epidemics.md" || fail "the manual lacks $address"
done

quietly coshift check data.csv --set input.download=anywhere
if coshift check data.csv --set 'input.download=[a, b]' >output 2>&1; then
    fail "a list passed for an address"
fi
expect_line 'input.download must be an address' output
