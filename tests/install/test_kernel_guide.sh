#!/bin/bash
# The guide's kernels fit in 60 lines, and its commands give the exact method and every output.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
use_prefix "$build_folder"

page=docs/writing-a-kernel.md
blocks c "$page" 1 >waiting.c
blocks c "$page" 2 >lognormal_rate.c
for kernel in ./*.c "$source_folder/plugins/kernels/student_t.c"; do
    lines=$(wc -l <"$kernel")
    ((lines <= 60)) || fail "$kernel has $lines lines"
done
blocks yaml "$page" >waiting.yaml
blocks sh "$page" >commands.sh
quietly bash -e commands.sh
expect_line ' 0 failed' output

expect_line '"method": *"exact"' waiting-results/summary.json
expect_line '^b,1,' waiting-results/clusters.csv
expect_line '^c,2,' waiting-results/clusters.csv
expect_line '^1,(3[89]|4[0-4]),' waiting-results/changes.csv
expect_line '^2,(7[89]|8[0-4]),' waiting-results/changes.csv
for file in similarity.csv change_probability.csv segments.csv draws.csv config.yaml report.html; do
    [[ -s waiting-results/$file ]] || fail "$file was not written"
done
expect_line "^$(blocks text "$page")$" output
expect_line '^c,2,' lognormal-results/clusters.csv
expect_line '^a,.*,rate,' lognormal-results/segments.csv

for threads in 1 3; do
    quietly coshift run waiting.yaml --threads "$threads" -o "on_$threads"
done
cmp on_1/draws.csv on_3/draws.csv
