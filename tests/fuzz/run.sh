#!/usr/bin/env bash
# usage: tests/fuzz/run.sh [TARGET...] [SECONDS]
# Fuzzes the named targets, or all, one after another, each for SECONDS of CPU time (default 300).
set -euo pipefail
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
build=$(realpath "$here/../..")/build-fuzz
declare -A longest_input=([specs]=300 [matrix]=2000 [sigmf]=6000 [wav]=300 [zeromq]=300
    [receiver]=100)

seconds=300 targets=()
for argument in "$@"; do
    if [[ $argument =~ ^[1-9][0-9]*$ ]]; then
        seconds=$argument
    elif [[ -n $argument && -v longest_input[$argument] ]]; then
        targets+=("$argument")
    else
        echo "'$argument' is neither seconds nor a target: ${!longest_input[*]}" >&2
        exit 2
    fi
done
((${#targets[@]})) || targets=(specs matrix sigmf wav zeromq receiver)

cmake -S "$here/../.." -B "$build" -G Ninja --log-level=WARNING -DCMAKE_C_COMPILER=clang \
    -DCMAKE_BUILD_TYPE=None -DBOXPLUS_SANITIZE=address,undefined,fuzzer-no-link \
    -DCMAKE_C_FLAGS="-O1 -g1" \
    -DBOXPLUS_FUZZ_ENGINE=-fsanitize=fuzzer -DBOXPLUS_GNURADIO=OFF -DBOXPLUS_ZEROMQ=OFF \
    -DBOXPLUS_UHD=OFF -DBOXPLUS_MPI=OFF >/dev/null
cmake --build "$build" --target "${targets[@]/#/fuzz_}" >&2
/usr/bin/python3 "$here/seeds.py" "$build/corpus"

# libFuzzer's own limit is on wall time, so the targets watch their CPU time and exit.
status=0
for target in "${targets[@]}"; do
    log=$build/$target.log
    if BOXPLUS_FUZZ_SECONDS=$seconds "$build/tests/fuzz/fuzz_$target" "$build/corpus/$target" \
        -max_len="${longest_input[$target]}" -len_control=0 -timeout=120 \
        -entropic_scale_per_exec_time=1 \
        -dict="$here/numbers.dict" -artifact_prefix="$build/$target-" >"$log" 2>&1; then
        echo "$target: $(tail -n 1 "$log"), $(grep -o 'cov: [0-9]*' "$log" | tail -n 1)"
    else
        tail -n 60 "$log"
        echo "$target: FAILED; see $log"
        status=1
    fi
done
exit $status
