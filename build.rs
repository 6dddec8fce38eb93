//! What the linker has to be told for the plugin's library.

use std::env;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    let variable = |name| env::var(name).unwrap_or_default();
    // The standard library leaves a destructor on each host thread that has asked which thread it
    // is. If the library were unloaded before such a thread ended, the host would crash.
    if variable("CARGO_CFG_TARGET_OS") == "linux" {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
    // The library and the program would both write their symbols to esola.pdb.
    if variable("CARGO_CFG_TARGET_ENV") == "msvc" {
        let folder = variable("OUT_DIR");
        println!("cargo::rustc-link-arg-cdylib=/PDB:{folder}/esola_plugin.pdb");
    }
}
