#!/usr/bin/env bash
# Times whole processes on the files of a folder, joined eight times over: threads.sh FOLDER [RUNS]
# It needs gzip, pigz, igzip, rapidgzip and bgzip.
set -euo pipefail
folder=$(realpath "$1") runs=${2:-21}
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

# Two processes that share nothing show what the machine's second core is worth.
twice() {
  "$@" &
  "$@"
  wait $!
}

# The commands take turns, so that a change in the machine's load falls on all alike.
race() {
  local first
  rm -f ./*.times
  for _ in $(seq "$runs"); do
    for index in $(seq $#); do
      start=${EPOCHREALTIME/[.,]/}
      ${!index} >/dev/null
      echo $(((${EPOCHREALTIME/[.,]/} - start) / 1000)) >>"$index.times"
    done
  done
  printf '\n| Command | Best, ms | Median, ms | Ratio of medians |\n| --- | ---: | ---: | ---: |\n'
  for index in $(seq $#); do
    mapfile -t times < <(sort -n "$index.times")
    median=${times[runs / 2]} first=${first:-${times[runs / 2]}}
    echo "| \`${!index}\` | ${times[0]} | $median | $(awk "BEGIN { printf \"%.2f\", $median / $first }") |"
  done
}
race "lempel gzip -dc -p"{2,1}" gnu.gz" "rapidgzip -dc -P2 gnu.gz" "igzip -dc gnu.gz" "pigz -dc gnu.gz"
race "lempel gzip -dc -p"{2,1}" blocked.gz" "twice lempel gzip -dc -p1 blocked.gz" "bgzip -dc -@2 blocked.gz"
race "lempel gzip -1 -c -p"{2,1}" plain"
race "lempel gzip -6 -c -p"{2,1}" plain" "pigz -6 -c -p2 plain"
