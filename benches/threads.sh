#!/usr/bin/env bash
# Times whole processes on the files of a folder, joined eight times over: threads.sh FOLDER [RUNS]
# It needs hyperfine, gzip, pigz, igzip, rapidgzip and bgzip.
set -euo pipefail
folder=$(realpath "$1") runs=${2:-10}
cd "$(dirname "$0")/.."
cargo build --quiet --release
PATH=$(realpath "${CARGO_TARGET_DIR:-target}/release"):$PATH
work=$(mktemp -d)
trap 'rm -r "$work"' EXIT
cd "$work"

for _ in 1 2 3 4 5 6 7 8; do cat "$folder"/*; done >plain
gzip -c plain >gnu.gz
bgzip -@2 -c plain >blocked.gz
lempel gzip -c plain >lempel.gz
pigz -6 -c plain >pigz.gz
for file in *.gz; do lempel gzip -dc "$file" | cmp - plain; done
gzip -dc lempel.gz | cmp - plain
lempel index gnu.gz
wc -c plain ./*.gz ./*.lmi

race() {
  hyperfine --shell=none --style=none --warmup=1 --runs="$runs" --export-markdown=table "$@" 2>/dev/null
  echo
  cat table
}
race "lempel gzip -dc -p"{2,1}" gnu.gz" "rapidgzip -dc -P2 gnu.gz" "igzip -dc gnu.gz" "pigz -dc gnu.gz"
race "lempel gzip -dc -p"{2,1}" blocked.gz" "bgzip -dc -@2 blocked.gz"
race "lempel gzip -1 -c -p"{2,1}" plain"
race "lempel gzip -6 -c -p"{2,1}" plain" "pigz -6 -c -p2 plain"
