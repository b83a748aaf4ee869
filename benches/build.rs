//! Links the `jpeg` feature to the CharLS shared library that `CHARLS_LIBRARY` names.
//!
//! There is no default, because builds differ widely: Debian's is half as fast as the one in the
//! `imagecodecs` wheel on PyPI.

use std::{env, fs};

fn main() {
    println!("cargo::rerun-if-env-changed=CHARLS_LIBRARY");
    if env::var_os("CARGO_FEATURE_JPEG").is_none() {
        return;
    }
    let library = env::var_os("CHARLS_LIBRARY").and_then(|path| fs::canonicalize(path).ok());
    let Some((folder, name)) =
        library.as_ref().and_then(|path| path.parent().zip(path.file_name()))
    else {
        println!("cargo::error=set CHARLS_LIBRARY to the absolute path of an optimised libcharls");
        return;
    };
    println!("cargo::rustc-link-search=native={}", folder.display());
    println!("cargo::rustc-link-lib=dylib:+verbatim={}", name.display());
    println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
}
