# Sourced by the tests of the docs, which are given the source and build folders. Leaves the shell
# in a scratch folder that looks like a fresh checkout after `make`.
set -euo pipefail
source_folder=$1
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

mkdir "$scratch/coshift" "$scratch/shared"
cd "$scratch/coshift"
cp -r "$source_folder"/{configs,docs,include} .
[ ! -d "$source_folder/examples" ] || cp -r "$source_folder/examples" .
mkdir build
ln -s "$2/bin" "$2/lib" build
[ ! -d "${COSHIFT_PUBLIC_DATA:-}" ] || ln -s "$COSHIFT_PUBLIC_DATA" ../shared/data

# blocks LANGUAGE PAGE [N] prints the page's fenced blocks in that language, or only the Nth.
blocks() {
    awk -v fence="\`\`\`$1" -v wanted="${3:-0}" '
        /^```/ { inside = $0 == fence; count += inside; next }
        inside && (wanted == 0 || count == wanted)' "$source_folder/$2"
}

fail() {
    echo "$*" >&2
    exit 1
}
