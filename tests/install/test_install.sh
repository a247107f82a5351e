#!/bin/bash
# A fresh clone is built, packaged and installed. Then the prefix moves and the clone goes, and
# everything must still work.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
need git cpack dpkg-deb dpkg-shlibdeps
if command -v ninja >/dev/null; then
    export CMAKE_GENERATOR=Ninja # much quicker to start than make
fi

# The main job, with a program given by its path and nothing else to go on.
cluster_sample() {
    quietly env -i "$1" run sample.csv -o results --force
    expect_line '^south,1,' results/clusters.csv
    expect_line '^east,2,' results/clusters.csv
    [[ -s results/report.html ]] || fail "$1 wrote no report"
}
cp "$source_folder/templates/sample.csv" .

snapshot_repository origin.git
quietly git clone "file://$scratch/origin.git" clone
quietly cmake -S clone -B clone/build -DBUILD_TESTING=OFF -DCMAKE_BUILD_TYPE=None
quietly cmake --build clone/build --parallel "$(nproc)"
cluster_sample clone/build/bin/coshift
quietly cmake --install clone/build --prefix "$scratch/first"
quietly cpack --config clone/build/CPackConfig.cmake -B packages
mv first "moved prefix"
rm -rf clone

dpkg-deb --extract packages/coshift_*.deb unpacked
dpkg-deb --field packages/coshift_*.deb Package Depends >fields
expect_line '^Package: coshift$' fields
expect_line '^Depends: .*libgsl' fields
! grep -i mpi fields || fail "the .deb depends on MPI"
cluster_sample unpacked/usr/bin/coshift

for prefix in "moved prefix" unpacked/usr; do
    for file in share/man/man1/coshift.1 share/bash-completion/completions/coshift \
        share/zsh/site-functions/_coshift share/coshift/configs/demo.yaml \
        share/doc/coshift/LICENSE include/coshift/kernel.h lib/libcoshift.so.1; do
        [[ -s $prefix/$file ]] || fail "$prefix lacks $file"
    done
    [[ -s $prefix/share/doc/coshift/defaults.yaml ]] || fail "$prefix lacks the defaults"
    [[ ! -e $prefix/share/coshift/configs/defaults.yaml ]] || fail "the defaults pass for a config"
    for page in "$prefix"/share/doc/coshift/{README.md,docs/*.md}; do
        while read -r link; do
            [[ -e ${page%/*}/$link ]] || fail "$page links to $link, which is not installed"
        done < <(grep -oP '\]\(\K[^#:)]+(?=[#)])' "$page")
    done
done

mkdir links
ln -s "$scratch/moved prefix/bin/coshift" links/coshift
cluster_sample links/coshift

use_prefix "$scratch/moved prefix"
for kind in kernel prior proposal io; do
    coshift plugins new "$kind" "my_$kind" >advice
    (
        cd "my_$kind"
        quietly bash -ec "$(grep '^  cc ' ../advice)"
        exercise_scaffold "my_$kind"
        rm "my_$kind.so"
        quietly env -u CMAKE_PREFIX_PATH bash -ec "$(grep '^  cmake ' ../advice)"
        exercise_scaffold "my_$kind"
    )
done

mkdir program
cat >program/CMakeLists.txt <<EOF
cmake_minimum_required(VERSION 3.18)
project(program C)
find_package(coshift 1 REQUIRED)
add_executable(program "$scratch/moved prefix/share/coshift/examples/cluster_matrix.c")
target_link_libraries(program coshift::coshift m)
EOF
quietly cmake -S program -B program/build
quietly cmake --build program/build
program/build/program >printed
expect_example_output printed

# pkg-config cannot hand a space to a shell, so it is tried on the unpacked package.
use_prefix "$scratch/unpacked/usr"
read -ra flags < <(pkg-config --cflags --libs coshift)
cc unpacked/usr/share/coshift/examples/cluster_matrix.c "${flags[@]}" -lm -o by_pkg_config
LD_LIBRARY_PATH=unpacked/usr/lib ./by_pkg_config >printed
expect_example_output printed
