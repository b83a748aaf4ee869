#!/usr/bin/env bash
# Fuzzes under AddressSanitizer, one target to a core: run.sh [SECONDS [TARGET...]]
# By default every target runs for 5 minutes, PNG and JPEG for 10, and inflate and deflate for 20.
# It needs cargo-fuzz and a nightly toolchain. `run.sh replay` needs neither: it builds the targets
# on stable and gives each every file of corpus/.
set -euo pipefail
cd "$(dirname "$0")"
seconds=${1:-}
shift || true
targets=("$@")
[ $# -gt 0 ] || targets=(inflate deflate $(basename -s .rs fuzz_targets/*.rs | grep -vxE 'inflate|deflate'))
mkdir -p logs

if [ "$seconds" = replay ]; then
  cargo build --locked --bins
  for target in "${targets[@]}"; do
    find ../corpus -type f -print0 | xargs -0 "${CARGO_TARGET_DIR:-target}/${CARGO_BUILD_TARGET:-.}/debug/$target" 2>"logs/$target" ||
      { tail -n 30 "logs/$target"; exit 1; }
    echo "$target: $(grep -c '^Executed' "logs/$target") files replayed"
  done
  exit
fi

fuzz() {
  local target=$1 usual=300 seeds=()
  case $target in
    inflate) usual=1200 seeds=(deflate) ;;
    deflate) usual=1200 ;;
    containers) seeds=(zlib gzip) ;;
    threads) seeds=(deflate gzip) ;;
    index) seeds=(gzip index) ;;
    png | apng) usual=600 seeds=(png) ;;
    jpeg_*) usual=600 seeds=("${target/_/-}") ;;
    lzw_decode) seeds=(lzw-gif z) ;;
    *) [ ! -d "../corpus/$target" ] || seeds=("$target") ;;
  esac
  mkdir -p "corpus/$target" "artifacts/$target"
  if "$binaries/$target" "corpus/$target" "${seeds[@]/#/../corpus/}" -artifact_prefix="artifacts/$target/" \
    -max_total_time="${seconds:-$usual}" -max_len=8192 -timeout=60 -entropic_scale_per_exec_time=1 2>"logs/$target"; then
    echo "$target: $(tail -n 1 "logs/$target")"
  else
    echo "$target: FAILED, see fuzz/logs/$target"
    return 1
  fi
}

cargo +nightly fuzz build --fuzz-dir . --debug-assertions -O
binaries=${CARGO_TARGET_DIR:-target}/$(rustc -vV | sed -n 's/^host: //p')/release
export -f fuzz
export seconds binaries
printf '%s\n' "${targets[@]}" | xargs -P "$(nproc)" -I {} bash -c 'fuzz {}'
