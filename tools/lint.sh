#!/usr/bin/env bash
# usage: tools/lint.sh BUILD_FOLDER [FILE...]
# Checks the named files, or every tracked one. The folder supplies compile_commands.json.
set -euo pipefail
build=$(realpath "$1")
shift
cd "$(dirname "${BASH_SOURCE[0]}")/.."
if (($#)); then files=("$@"); else mapfile -t files < <(git ls-files); fi

matching() {
    printf '%s\n' "${files[@]}" | grep -E "$1" || true
}

# Files that this build does not compile have no flags to be checked with.
compiled() {
    while read -r file; do
        if grep -qF "\"file\": \"$PWD/$file\"" "$build/compile_commands.json"; then echo "$file"; fi
    done
}

status=0
matching '\.(c|h|cc)$' | xargs -r clang-format --dry-run --Werror || status=1
matching '(\.sh|^run|^\.ci/run)$' | xargs -r shellcheck || status=1
matching '\.py$' | xargs -r /usr/bin/python3 -m flake8 || status=1
matching '\.py$' | { grep -v '^tests/' || true; } |
    xargs -r /usr/bin/python3 -m mypy --cache-dir "$build/mypy" --scripts-are-modules || status=1
# The analyser's default budget of paths for each function would take five times as long.
matching '\.(c|cc)$' | compiled |
    xargs -r -P "$(nproc)" -n 4 clang-tidy -p "$build" --quiet \
        --extra-arg={-Xclang,-analyzer-config,-Xclang,max-nodes=20000} \
        --extra-arg=-Wno-unknown-warning-option --extra-arg=-Wno-ignored-optimization-argument \
        2> >(grep -Ev '^[0-9]+ warnings? generated' >&2) || status=1
((status)) || echo "lint: ${#files[@]} files, no findings"
exit $status
