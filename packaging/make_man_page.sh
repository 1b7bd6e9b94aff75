#!/usr/bin/env bash
# usage: make_man_page.sh PROGRAM OUTPUT
# Fills boxplus.1.in with the program's own --help, so that the two cannot disagree.
set -euo pipefail
program=$1 output=$2
template=$(dirname "${BASH_SOURCE[0]}")/boxplus.1.in

help_to_roff() {
    sed -e 's/\\/\\e/g' -e 's/-/\\-/g' -e "s/^[.']/\\\\\&&/" | awk '
        sub(/^usage: /, "") { print "\\fB" $0 "\\fR"; next }
        match($0, /^ +(\\-., )?\\-\\-[^ ]+ [^ ]*/) {
            name = substr($0, 1, RLENGTH); text = substr($0, RLENGTH + 1)
            gsub(/^ +| +$/, "", name); sub(/^ +/, "", text)
            print ".TP\n\\fB" name "\\fR\n" text
            next
        }
        /^$/ { paragraph = 1; next }
        { if (paragraph) print ".PP"; paragraph = 0; print }'
}

# Describes the command that the arguments name, or each command under it.
describe() {
    local help command
    help=$("$program" "$@" --help) || return 0
    if [[ ${help%%$'\n'*} == *' COMMAND [options]' ]]; then
        while read -r command; do
            describe "$@" "$command"
        done < <(awk '/^  [a-z]/ { print $1 }' <<<"$help")
    else
        echo ".SS $*"
        help_to_roff <<<"$help"
    fi
}

read -r _ version _ < <("$program" --version)
describe | sed -e "s/@VERSION@/$version/" -e '/^@COMMANDS@$/{r /dev/stdin' -e 'd}' \
    "$template" >"$output"
