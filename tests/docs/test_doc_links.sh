#!/bin/bash
# Every relative link in the manual leads to a file, and every #anchor to one of its headings.
# shellcheck source=tests/support/script.sh
source "$1/tests/support/script.sh"
cd "$source_folder"

# Prints "heading PAGE ANCHOR" and "link PAGE TARGET", leaving out code and links with a scheme.
# Anchors are as GitHub makes them: small letters, no punctuation, hyphens, and -1 for a repeat.
awk '/^```/ { in_code = !in_code; next }
     in_code { next }
     sub(/^#+ +/, "") {
         anchor = tolower($0)
         gsub(/[^a-z0-9 _-]/, "", anchor)
         gsub(/ /, "-", anchor)
         repeats = seen[FILENAME, anchor]++
         print "heading", FILENAME, anchor (repeats ? "-" repeats : "")
     }
     {
         gsub(/`[^`]*`/, "")
         while (match($0, /\]\([^)]*\)/)) {
             target = substr($0, RSTART + 2, RLENGTH - 3)
             $0 = substr($0, RSTART + RLENGTH)
             if (target !~ /^[a-z]+:/) print "link", FILENAME, target
         }
     }' ./README.md docs/*.md include/coshift/README.md >"$scratch/found"
expect_line '^link ' "$scratch/found"

declare -A pages_with # by anchor
while read -r _ page anchor; do
    pages_with["#$anchor"]+=" $page"
done < <(grep '^heading ' "$scratch/found")

# has_anchor FILE ANCHOR
has_anchor() {
    local page
    for page in ${pages_with["#$2"]:-}; do
        [[ ! $page -ef $1 ]] || return 0
    done
    return 1
}

broken=""
while read -r _ page link; do
    file=${link%%#*}
    target=${page%/*}/${file:-${page##*/}}
    if [[ ! -e $target ]]; then
        broken+=$'\n'"$page: $link leads to no file"
    elif [[ $link == *#* ]] && ! has_anchor "$target" "${link#*#}"; then
        broken+=$'\n'"$page: $link leads to no heading"
    fi
done < <(grep '^link ' "$scratch/found")
[[ -z $broken ]] || fail "$broken"
