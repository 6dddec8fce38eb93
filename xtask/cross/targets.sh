# shellcheck shell=bash
# Gets Rust's standard library for other systems.

need_micromamba() {
    command -v micromamba >/dev/null || fail "$1 comes from conda-forge, so install micromamba"
}

add_targets() {
    local target
    for target; do
        has_target "$target" || rustup target add "$target" || true
        has_target "$target" || step build_target "$target"
    done
    for target; do
        forget_other_library "$target"
    done
}

# Cargo does not notice when rustup's standard library replaces one built here, or the reverse.
forget_other_library() {
    local library stamp=target/$1/standard-library
    library=$(cd "$(rustc --print target-libdir --target "$1")" && echo libstd-*.rlib)
    [[ -f $stamp && $(<"$stamp") == "$library" ]] && return
    rm -rf "target/$1"
    mkdir -p "target/$1"
    echo "$library" >"$stamp"
}

has_target() {
    compgen -G "$(rustc --print target-libdir --target "$1")/libstd-*.rlib" >/dev/null
}

# For where rustup cannot fetch it. It goes into a copy of the toolchain, which is used from here on.
build_target() {
    local version toolchain empty=$work/empty libraries
    version=$(rustc --version | cut -d' ' -f2)
    toolchain=$work/rust-$version
    if [[ ! -d $toolchain ]]; then
        need_micromamba "Rust's source"
        rm -rf "$toolchain.partial"
        micromamba create -qy -p "$toolchain.partial" -c conda-forge --no-deps "rust-src=$version"
        cp -R "$(rustc --print sysroot)"/{bin,lib} "$toolchain.partial"
        mv "$toolchain.partial" "$toolchain"
    fi
    export PATH=$toolchain/bin:$PATH CARGO=$toolchain/bin/cargo
    has_target "$1" && return

    mkdir -p "$empty/src"
    touch "$empty/src/lib.rs"
    printf '[package]\nname = "empty"\nedition = "2024"\n[workspace]\n' >"$empty/Cargo.toml"
    RUSTC_BOOTSTRAP=1 cargo build --manifest-path "$empty/Cargo.toml" --release --target "$1" -Zbuild-std
    libraries=$(rustc --print target-libdir --target "$1")
    mkdir -p "$libraries"
    find "$empty/target/$1/release/deps" -name 'lib*' ! -name 'libempty-*' -exec cp -t "$libraries" {} +
    if [[ $1 == *-windows-gnu ]]; then
        for start in rsbegin rsend; do
            RUSTC_BOOTSTRAP=1 rustc --target "$1" --emit=obj -o "$libraries/$start.o" \
                "$toolchain/lib/rustlib/src/rust/library/rtstartup/$start.rs"
        done
    fi
}
