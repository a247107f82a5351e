#!/bin/bash
# The man page and the completions know every command and option that the program's help lists.
# shellcheck source=tests/support/script.sh
source "$(dirname "$0")/../support/script.sh"
use_prefix "$build_folder"
# shellcheck source=packaging/completion.bash
source "$source_folder/packaging/completion.bash"

completions() {
    COMP_WORDS=(coshift "$@")
    COMP_CWORD=$#
    _coshift
    printf '%s\n' "${COMPREPLY[@]}" >completed
}

sed 's/\\-/-/g' "$build_folder/share/man/man1/coshift.1" >page
mapfile -t commands < <(coshift --help | awk '/^  [a-z]/ && $1 != "coshift" { print $1 }')
((${#commands[@]} >= 6)) || fail "found only these commands in the help: ${commands[*]}"
for command in "${commands[@]}"; do
    completions ""
    expect_line "^$command\$" completed
    expect_line "coshift $command" page
    completions "$command" --
    for option in $(coshift "$command" --help | grep -Eo '^  --[a-z]+' || true); do
        expect_line "^$option\$" completed
        expect_line "$option" page
        expect_line "$option" "$source_folder/packaging/completion.zsh"
    done
done

completions plugins show var
expect_line '^variance$' completed
completions plugins new pr
[[ $(cat completed) == $'prior\nproposal' ]] || fail "completed 'pr' as $(cat completed)"

if command -v groff >/dev/null; then
    groff -man -ww -z "$build_folder/share/man/man1/coshift.1" 2>warnings
    [[ ! -s warnings ]] || fail "$(cat warnings)"
fi
