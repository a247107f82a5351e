#!/bin/bash
# Source written for 1.0 still compiles: each released path gives its functions, with the same
# types, and its macros and constants. A line of kits.txt is a path and one of those.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
released=$source_folder/tests/released/1.0.0/kits.txt

for header in $(cut -d' ' -f1 "$released" | uniq); do
    echo "#include <coshift/$header>" >uses.c
    sed -n "s/^$header //p" "$released" |
        sed -E 's/^(COSHIFT_[A-Z0-9_]+)$/#ifndef \1\n_Static_assert(sizeof \1, "");\n#endif/' >>uses.c
    # A function that is gone is declared and never defined, which -Wall reports.
    quietly cc -std=c11 -Wall -Werror -I"$source_folder/include" -c uses.c
done
