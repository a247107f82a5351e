#!/bin/bash
# The unfinished studies of every release go on from their stored runs. store.sh made them.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
use_prefix "$build_folder"
cp -r "$source_folder"/tests/released/*/ .

# The columns of runs.csv that say what was found.
findings() {
    awk -F, 'NR == 1 { for (i = 1; i <= NF; i++) column[$i] = i }
        { print $column["seed"], $column["n_clusters"], $column["binder"], $column["change_f1"] }' "$1"
}

for study in */studies/*; do
    mkdir "$study/new"
    cp -r "$study/runs" "$study/new"
    quietly coshift study "$study/study.yaml" -o "$study/new" --resume
    expect_line '3 runs are already stored .*; 1 are left' "$scratch/output"
    diff <(findings "$study/runs.csv") <(findings "$study/new/runs.csv") || fail "$study has other scores"
    echo "ok: $study"
    ! grep warning "$scratch/output" || fail "$study drew a warning"
done

# Old chains have the same posterior, but not the same speed.
study=1.0.0/studies/no_kernel
sed -i 's/^method: exact/method: mcmc/' "$study"/runs/*
mkdir chains
cp -r "$study/runs" chains
quietly coshift study "$study/study.yaml" -o chains --resume
expect_line '^warning: 3 stored runs are of the chains of coshift 1.0' "$scratch/output"
