#!/bin/bash
# Each public header compiles alone as C and as C++, and a plugin written in C++ loads.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
need c++
use_prefix "$build_folder"
flags=(-Wall -Wextra -Wpedantic -Wconversion -Wshadow -Werror -I"$source_folder/include")

for header in "$source_folder"/include/coshift/{,kit/}*.h; do
    printf '#include <%s>\nextern int not_empty;\n' "${header#"$source_folder/include/"}" >>all.c
    tail -n 2 all.c | cc -std=c11 "${flags[@]}" -fsyntax-only -x c -
done
c++ -std=c++11 "${flags[@]}" -fsyntax-only -x c++ all.c

# The contract stands without the kits.
for header in "$source_folder"/include/coshift/*.h; do
    if grep -q coshift/kit/ "$header" && (($(wc -l <"$header") > 2)); then
        fail "$header includes a kit"
    fi
done

c++ -std=c++11 "${flags[@]}" -shared -fPIC -fvisibility=hidden -o in_cpp.so \
    "$source_folder/tests/abi/kernel.cpp"
quietly coshift plugins check ./in_cpp.so
expect_line '^pass +kernel.rows' output
