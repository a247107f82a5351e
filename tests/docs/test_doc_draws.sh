#!/bin/bash
# Runs the R and Python of the docs, and compares our diagnostics with those of R's posterior.
# shellcheck source-path=SCRIPTDIR
source "$1/tests/docs/blocks.bash"

if ! Rscript -e 'stopifnot(nzchar(system.file(package = "posterior")))' 2>/dev/null; then
    echo "skipped: this test needs R with the posterior package"
    exit 77
fi
coshift=$PWD/build/bin/coshift

"$coshift" run docs/data/shops.csv --set sampler.method=mcmc --quiet -o shops-results
{
    echo 'data <- matrix(rnorm(60), 2)'
    blocks r docs/from-bayeschange.md 1
    echo 'file.rename("data.csv", "matrix.csv"); data <- array(rnorm(180), c(2, 30, 3))'
    blocks r docs/from-bayeschange.md 2
    echo 'setwd("shops-results")'
    blocks r docs/draws.md
    cat "$source_folder/tests/docs/compare_diagnostics.R"
} >examples.R
Rscript examples.R

"$coshift" run data.csv --quiet --set kernel=mv_ou --set input.series=series \
    --set input.time=time --set 'input.value=[X1, X2]' | grep '3 series of 30 times'
mv matrix.csv data.csv
blocks yaml docs/from-bayeschange.md >paper.yaml
"$coshift" run paper.yaml --quiet | grep '2 series of 30 times'

cd shops-results
for python in python3 /usr/bin/python3; do
    if "$python" -c 'import importlib.util as u, sys; sys.exit(not u.find_spec("pandas"))'; then
        blocks python docs/draws.md | "$python" -
        exit
    fi
done
echo "skipped: the Python example needs pandas"
