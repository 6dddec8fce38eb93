//! Keeps the plugin's library in memory once a Linux host has loaded it.

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    // The standard library leaves a destructor on each host thread that has asked which thread it
    // is. If the library were unloaded before such a thread ended, the host would crash.
    if std::env::var("CARGO_CFG_TARGET_OS").is_ok_and(|os| os == "linux") {
        println!("cargo::rustc-link-arg-cdylib=-Wl,-z,nodelete");
    }
}
