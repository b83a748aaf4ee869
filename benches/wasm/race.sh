#!/usr/bin/env bash
# Races Lempel, zlib-rs and miniz_oxide as WebAssembly with simd128, under Node: race.sh FOLDER
# It needs Rust's target wasm32-wasip1.
set -euo pipefail
folder=$(realpath "$1")
cd "$(dirname "$0")"
work=$(realpath -m "${CARGO_TARGET_DIR:-../target}")/wasm-race
mkdir -p "$work"
cat >"$work/Cargo.toml" <<TOML
[package]
name = "race"
edition = "2024"

[[bin]]
name = "race"
path = "$PWD/main.rs"

[dependencies]
lempel = { path = "$PWD/../../crates/lempel", default-features = false, features = ["std", "deflate"] }
miniz_oxide = "0.9"
zlib-rs = "0.6"

[workspace]
TOML
RUSTFLAGS=-Ctarget-feature=+simd128 cargo build -q --release --target wasm32-wasip1 --manifest-path "$work/Cargo.toml" --target-dir "$work"
# Without the quick first compiler, whose code a long loop would never leave.
node --no-warnings --no-liftoff ../../.ci/wasi.mjs "$work/wasm32-wasip1/release/race.wasm" "$folder"
