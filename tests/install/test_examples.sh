#!/bin/bash
# The examples of the C API find the groups that they plant.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
need python3
use_prefix "$build_folder"

read -ra flags < <(pkg-config --cflags --libs coshift)
cc -Wall -Wextra -Werror "$source_folder/examples/cluster_matrix.c" "${flags[@]}" -lm -o example
LD_LIBRARY_PATH=$build_folder/lib ./example >printed
expect_example_output printed

python3 -B "$source_folder/examples/cluster_matrix.py" "$build_folder/lib/libcoshift.so" >printed
expect_example_output printed

if PYTHONPATH=$source_folder/examples python3 -B -c 'import sys, cluster_matrix as example
example.analyse(example.load(sys.argv[1]), [[1, 2, 3]], "kernel: trnd")' \
    "$build_folder/lib/libcoshift.so" 2>printed; then
    fail "a bad config raised no error"
fi
expect_line "^RuntimeError: .*did you mean 'trend'" printed
