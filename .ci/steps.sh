# shellcheck shell=bash
# What .ci/run and `cargo xtask cross` share.

step() {
    printf '\n== [%d s] %s\n' "$SECONDS" "$*"
    "$@"
}

apt_install() {
    local missing=() sudo=() package
    for package in "$@"; do
        dpkg-query -W -f='${Status}' "$package" 2>/dev/null | grep -q 'ok installed' || missing+=("$package")
    done
    ((${#missing[@]})) || return 0
    ((EUID == 0)) || sudo=(sudo)
    "${sudo[@]}" apt-get update -qq
    "${sudo[@]}" env DEBIAN_FRONTEND=noninteractive apt-get install -qq --no-install-recommends "${missing[@]}"
}
