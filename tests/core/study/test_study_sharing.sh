#!/bin/bash
# A study's scores are the same on threads, in shards, after a kill, and under MPI.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../../support/script.sh"
coshift=$build_folder/bin/coshift

cat >study.yaml <<'END'
outputs: csv
sampler: {method: mcmc, chains: 2, warmup: 20, draws: 100}
simulate:
  length: 40
  groups: [{n_series: 3, n_changes: 2, repeat: 2}]
study:
  replicates: 12
  variants:
    default: {}
    paper: {sampler.proposals: informed_split_merge, sampler.draws: 1000}
END

# runs.csv without the two columns that hold timings.
scores() {
    awk -F, -v OFS=, 'NR == 1 { for (i = 1; i <= NF; i++) if ($i ~ /seconds?$/) timed[i] }
        { for (i in timed) $i = ""; print }' "$1/runs.csv"
}

same() {
    diff <(scores plain) <(scores "$1") || fail "the scores in $1 differ"
    echo "ok: $1"
}

stored() {
    local files=("$1"/runs/*.yaml)
    [ -e "${files[0]}" ] && echo "${#files[@]}" || echo 0
}

study() {
    "$coshift" study study.yaml "$@" >>log 2>&1 || fail "study $*: $(tail -n 3 log)"
}

study -o plain --threads 1
[ "$(scores plain | cut -d, -f8-13 | sort -u | wc -l)" -gt 20 ] || fail "the runs hardly differ"

study -o threads --threads 3
same threads

for shard in 1 2 3; do
    study -o together --shard "$shard/3" --threads 1 &
    jobs[shard]=$!
done
for job in "${jobs[@]}"; do
    wait "$job"
done
same together

study -o here --shard 1/2
study -o there --shard 2/2
[ ! -e here/runs.csv ] || fail "a shard wrote the tables alone"
cp there/runs/* here/runs/
study -o here
grep -q '24 runs are already stored in here/runs; 0 are left' log || fail "shards were not merged"
same here

for signal in KILL TERM; do
    "$coshift" study study.yaml -o "$signal" --threads 1 >>log 2>&1 &
    until [ -e "$signal/runs.csv" ] || compgen -G "$signal/runs/*-2.yaml" >/dev/null; do
        kill -0 $! || fail "the study ended early"
        sleep 0.002
    done
    kill "-$signal" $! || true
    wait $! 2>/dev/null || true
    kept=$(stored "$signal")
    study -o "$signal" --resume
    grep -q "$kept runs are already stored in $signal" log || fail "runs were lost to $signal"
    echo "SIG$signal came after $kept of 24 runs"
    same "$signal"
done

# A copy of the program without the MPI module divides the runs among the ranks as shards.
mkdir -p bare/bin bare/lib/coshift
cp "$coshift" bare/bin/
ln -s "$build_folder"/lib/coshift/*.so bare/lib/coshift/
for rank in 0 1; do
    PMI_RANK=$rank PMI_SIZE=2 coshift=bare/bin/coshift study -o unlinked
    [ "$(stored unlinked)" = $((12 * (rank + 1))) ] || fail "rank $rank made the wrong share"
done
same unlinked

if ldd "$coshift" | grep libmpi; then
    fail "the program links MPI"
fi
if [ ! -e "$build_folder/lib/coshift/mpi/messenger.so" ] || ! mpirun --version | grep -q 'Open MPI'; then
    echo "skipped: the ranks, which need Open MPI"
    exit 0
fi

# Two ranks on this machine, over shared memory. Open MPI does not free all that it allocates.
launch() {
    OMPI_ALLOW_RUN_AS_ROOT=1 OMPI_ALLOW_RUN_AS_ROOT_CONFIRM=1 ASAN_OPTIONS=detect_leaks=0 \
        timeout 100 mpirun --oversubscribe --bind-to none --mca pml ob1 --mca btl self,vader \
        --mca oob_tcp_if_include lo --mca plm isolated "$@" >log 2>&1
}

# Rank 1 works in another folder, so its runs can only arrive as messages.
mkdir elsewhere
cp study.yaml elsewhere/
ranks=(-n 1 "$coshift" study study.yaml -o mpi : -n 1 --wdir "$scratch/elsewhere"
    "$coshift" study study.yaml -o mpi)
launch "${ranks[@]}" || fail "mpirun: $(cat log)"
[ ! -e elsewhere/mpi ] || fail "rank 1 wrote files"
[ "$(grep -c 'standard error' log)" = 1 ] || fail "the table was not printed once"
same mpi

if launch "${ranks[@]}" || [ "$(grep -c 'already holds a finished study' log)" != 1 ]; then
    fail "the ranks did not refuse to replace results, once"
fi

rm -r mpi
sed -i 's/length: 40/length: 41/' elsewhere/study.yaml
if launch "${ranks[@]}" || ! grep -q 'the run from rank 1 .* other settings' log; then
    fail "a rank with another config went unnoticed"
fi
