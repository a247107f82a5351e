#!/usr/bin/env bash
# Runs each threaded path under ThreadSanitizer. It takes clang, whose OpenMP runtime tells the
# sanitizer of its own synchronisation.
set -euo pipefail
cd "$(dirname "$0")/.."
scripts/install-packages.sh build races
cmake -S . -B build-races -DCMAKE_C_COMPILER=clang -DCMAKE_BUILD_TYPE=None -DCMAKE_C_FLAGS='-O1 -g' \
    -DCOSHIFT_SANITIZE=thread -DBUILD_TESTING=OFF --log-level=WARNING
cmake --build build-races --parallel "$(nproc)" --target coshift >/dev/null

export TSAN_OPTIONS="halt_on_error=1 ignore_noninstrumented_modules=1"
OMP_TOOL_LIBRARIES=$(find "$(clang -print-resource-dir)/../.." -maxdepth 1 -name libarcher.so)
export OMP_TOOL_LIBRARIES
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

coshift() {
    echo "coshift $*"
    # Without address randomisation, which older sanitizers cannot map around.
    setarch -R build-races/bin/coshift "$@" --threads 3 --force --quiet >/dev/null
}

coshift simulate configs/demo.yaml --set simulate.length=220 -o "$scratch/series.csv"
coshift simulate configs/paper_epidemic.yaml -o "$scratch/counts.csv"
out=(-o "$scratch/results")
short='sampler={method: mcmc, warmup: 10, draws: 20}'
coshift run "$scratch/series.csv" "${out[@]}" --set 'prepare=[{largest: 6}]'
coshift detect "$scratch/series.csv" "${out[@]}"
coshift run "$scratch/series.csv" "${out[@]}" --set "$short" --set sampler.temperatures=2 \
    --set engine.checkpoint_seconds=0.05
coshift run "$scratch/counts.csv" "${out[@]}" --set "$short" --set kernel=renewal
coshift run "$scratch/counts.csv" "${out[@]}" --set "$short" --set kernel=sir_dsa --set sampler.chains=2
coshift study configs/demo.yaml -o "$scratch/study" --set study.replicates=4 \
    --set 'simulate.groups=[{n_changes: 2, n_series: 2, repeat: 2}]'
echo "No race was found."
