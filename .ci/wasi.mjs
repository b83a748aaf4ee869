// Runs a WebAssembly program under Node, with this process's files and environment: wasi.mjs PROGRAM [ARGUMENT...]
import { readFileSync } from "node:fs";
import { setFlagsFromString } from "node:v8";
import { WASI } from "node:wasi";

// Node 20 crashes if it collects garbage during a fast call into WASI.
setFlagsFromString("--no-turbo-fast-api-calls");

const args = process.argv.slice(2);
const wasi = new WASI({ version: "preview1", args, env: process.env, preopens: { "/": "/" } });
// Debian's wasi-libc leaves these undefined. As in later versions, no thread can be created.
const [succeed, unsupported] = [() => 0, () => 58];
const env = {
  pthread_attr_init: succeed,
  pthread_attr_setstacksize: succeed,
  pthread_attr_destroy: succeed,
  pthread_create: unsupported,
  pthread_join: unsupported,
  pthread_detach: unsupported,
};
const imports = { wasi_snapshot_preview1: wasi.wasiImport, env };
const { instance } = await WebAssembly.instantiate(readFileSync(args[0]), imports);
process.exitCode = wasi.start(instance);
