#!/usr/bin/env bash
# Builds one program with the real flate2 on zlib-rs, and again with the patch, and races them: race.sh FOLDER
set -euo pipefail
folder=$(realpath "$1")
cd "$(dirname "$0")"
work=$(realpath -m "${CARGO_TARGET_DIR:-../target}")/flate2-race
rm -rf "$work/streams"
mkdir -p "$work"/{flate2,lempel,streams}

for build in flate2 lempel; do
  cat >"$work/$build/Cargo.toml" <<TOML
[package]
name = "$build-turn"
edition = "2024"

[[bin]]
name = "$build-turn"
path = "$PWD/main.rs"

[dependencies]
flate2 = { version = "1.1", default-features = false, features = ["zlib-rs", "runtime_detection"] }
zip = { version = "9", default-features = false, features = ["deflate-flate2-zlib-rs"] }

[workspace]
TOML
  [ $build = flate2 ] || printf '[patch.crates-io]\nflate2 = { path = "%s" }\n' "$PWD/../../crates/lempel-flate2" >>"$work/$build/Cargo.toml"
  cargo build -q --release --manifest-path "$work/$build/Cargo.toml" --target-dir "$work"
done

echo "| Work | flate2, MB/s | Our size | Our speed |"
echo "| --- | ---: | ---: | ---: |"
for _ in {1..9}; do
  for build in flate2 lempel; do
    "$work/release/$build-turn" "$folder" "$work/streams" | sed "s/^/$build\t/"
  done
done | awk -F '\t' '
  { key = $1 FS $2 FS $3 }
  !(key in best) { plain[$1, $2] += $4; packed[$1, $2] += $5; works[$2]; best[key] = $6 }
  $6 < best[key] { best[key] = $6 }
  END {
    for (key in best) { split(key, part); time[part[1], part[2]] += best[key] }
    for (work in works)
      printf "| %s | %.1f | %.4f | %.2f |\n", work, plain["flate2", work] / 1e6 / time["flate2", work],
        packed["lempel", work] / packed["flate2", work], time["flate2", work] / time["lempel", work]
  }' | sort
