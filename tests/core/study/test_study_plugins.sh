#!/bin/bash
# Studies and checkpoints notice a rebuilt plugin, and a study outlives one that crashes.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"
use_prefix "$build_folder"

# Two builds of one kernel, with one name and version.
install_build() {
    rm -f mine.so
    cp "$build_folder/fixtures/$1.so" mine.so
}

refused() {
    if "${@:2}" >output 2>&1; then
        fail "${*:2} was not refused"
    fi
    expect_line "$1" output
}

awk 'BEGIN { print "time,a,b,c"
             for (t = 1; t <= 20; t++) print t "," sin(t) "," cos(2 * t) "," sin(3 * t) * t }' >panel.csv
cat >run.yaml <<'END'
input: {path: panel.csv}
outputs: csv
kernel: ./mine.so
END
cat run.yaml - >study.yaml <<'END'
study: {replicates: 2, grid: {kernel: [./mine.so, ou]}}
END

install_build first_build
quietly coshift study study.yaml -o study
install_build first_build
quietly coshift study study.yaml -o study --resume
expect_line '4 runs are already stored' output
cp -r study unmarked

install_build second_build
refused '2 runs made by another build of a plugin' coshift study study.yaml -o study --resume
diff -r study unmarked || fail "the refusal changed the study"
quietly coshift study study.yaml -o study --resume --force
expect_line '2 runs are already stored .*; 2 are left' output
quietly coshift study study.yaml -o study --resume
expect_line '4 runs are already stored' output

# As the first release stored them.
sed -i '/^builds:/d' unmarked/runs/*.yaml
quietly coshift study study.yaml -o unmarked --resume
expect_line '4 runs are already stored' output
expect_line '2 stored runs do not say which build' output

# A kernel that only makes the data counts too. A byte after its end changes the file alone.
mkdir own
cp "$build_folder/lib/coshift/ou.so" own/maker.so
cat >made.yaml <<'END'
plugin_path: [own]
outputs: csv
simulate: {kernel: maker, length: 20, groups: [{n_series: 2, n_changes: 1}]}
study: {replicates: 2}
END
quietly coshift study made.yaml -o made
echo >>own/maker.so
refused '2 runs made by another build of a plugin' coshift study made.yaml -o made --resume

# The saved config finds its data and plugins from the results folder, wherever it names them.
echo '{input: {path: panel.csv}, outputs: csv, study: {replicates: 1,
    grid: {input.path: [panel.csv]}, variants: {own: {kernel: ./mine.so}}}}' >varied.yaml
quietly coshift study varied.yaml -o varied
for folder in made study varied; do
    quietly coshift study "$folder/config.yaml" -o "$folder.again"
    diff <(ls "$folder/runs") <(ls "$folder.again/runs") || fail "$folder was not repeated"
done

# Too few sweeps to converge, so the checkpoint is kept.
chains=(coshift run run.yaml -o chains --threads 1 --set sampler.method=mcmc)
install_build first_build
quietly "${chains[@]}" --set sampler.max_sweeps=8
quietly coshift run run.yaml -o exact
install_build second_build
refused 'another build of a plugin' "${chains[@]}" --set sampler.max_sweeps=8 --resume
refused 'another build of a plugin' "${chains[@]}" --set sampler.max_sweeps=16 --resume
refused 'force' coshift run run.yaml -o exact --resume
install_build first_build
quietly "${chains[@]}" --set sampler.max_sweeps=16 --resume
expect_line 'resuming from' output
quietly coshift run run.yaml -o exact --resume
expect_line 'already holds the results of this run' output

cat run.yaml - >crash.yaml <<'END'
study:
  replicates: 3
  grid:
    kernel: [{plugin: ./mine.so, ending: crash}, {plugin: ./mine.so, ending: exit}, ./mine.so]
END
for threads in 1 3; do
    quietly coshift study crash.yaml -o "crash_$threads" --threads "$threads"
    expect_line '6 of 9 runs failed' output
    runs=crash_$threads/runs.csv
    (($(grep -c '^1,.*the run crashed: Segmentation fault' "$runs") == 3)) || fail "$(cat "$runs")"
    (($(grep -c '^2,.*with exit code 0' "$runs") == 3)) || fail "$(cat "$runs")"
    (($(grep -c '^3,.*,exact,' "$runs") == 3)) || fail "$(cat "$runs")"
done
