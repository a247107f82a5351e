#!/bin/bash
# Every member, constant and function of the first release's headers is still there, unchanged.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
need clang
frozen=$source_folder/tests/abi/v1
for header in "$frozen"/coshift/*.h; do
    echo "#include <coshift/$(basename "$header")>"
done >all.c

# A struct may grow only if it starts with its size.
promises() {
    clang -I"$1" -fsyntax-only -Xclang -fdump-record-layouts-complete all.c | awk '
        /Dumping AST Record Layout/ { getline; name = $4; grows = 0; next }
        name !~ /^coshift_/ || NF == 0 { next }
        /^ +0 \|   size_t struct_size/ { grows = 1 }
        !/sizeof=/ || !grows { print name, $0 }'
    clang -I"$1" -dM -E all.c | grep -E '^#define COSHIFT_[A-Z_]+ ["(0-9]'
    clang -I"$1" -P -E all.c | tr -s ' \n' ' ' >flat
    grep -Eo 'COSHIFT_[A-Z0-9_]+ = \(?[0-9a-fx]+' flat
    grep -Eo 'visibility\("default"\)[^;]*;' flat
}

promises "$frozen" | sort -u >promised
promises "$source_folder/include" | sort -u >kept
expect_line '^coshift_chain .* redraw_window$' promised
expect_line '^coshift_kernel .*sizeof=24' promised
expect_line 'COSHIFT_WRITER = 6' promised
comm -23 promised kept >broken
[[ ! -s broken ]] || { cat broken; fail "the headers no longer keep these promises of tests/abi/v1"; }
