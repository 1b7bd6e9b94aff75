#!/usr/bin/env bash
# usage: check.sh BUILD_FOLDER
# Cross-compiles the codes and decoders for 64-bit ARM, runs them under qemu-user, and compares
# their results with this machine's, bit for bit.
set -euo pipefail
build=$(realpath "$1")
cd "$(dirname "${BASH_SOURCE[0]}")/../.."
mkdir -p "$build/arm"

mapfile -t sources < <(find lib/core lib/code lib/decode -name '*.c' ! -name '*_avx*')
aarch64-linux-gnu-gcc -O2 -static -ffp-contract=off -Wall -Wextra -Werror -D_GNU_SOURCE \
    -DBXP_VERSION_TEXT='""' -Iinclude -Ilib tests/arm/digest.c "${sources[@]}" -lm \
    -o "$build/arm/digest"
"$build/tests/digest" >"$build/arm/native.txt"
qemu-aarch64 "$build/arm/digest" >"$build/arm/arm.txt"
diff "$build/arm/native.txt" "$build/arm/arm.txt"
echo "All $(wc -l <"$build/arm/arm.txt") fingerprints and decoder outputs agree."
