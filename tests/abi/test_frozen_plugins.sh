#!/bin/bash
# A plugin of each role, and a program, built against the first release's headers still run.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
use_prefix "$build_folder"
frozen=$source_folder/tests/abi/v1

for kind in kernel prior proposal io; do
    quietly coshift plugins new "$kind" "old_$kind"
    (
        cd "old_$kind"
        cc -shared -fPIC -O1 -Wall -Wextra -Werror -I"$frozen" "old_$kind.c" -o "old_$kind.so" -lm
        exercise_scaffold "old_$kind"
    )
done
expect_line '^members: north south$' old_io/old_io-results/old_io.txt

cc -I"$frozen" "$source_folder/examples/cluster_matrix.c" -L"$build_folder/lib" -lcoshift -lm -o old
LD_LIBRARY_PATH=$build_folder/lib ./old >printed
expect_example_output printed
