# SPDX-License-Identifier: GPL-3.0-or-later
# shellcheck shell=bash
# Set-up steps that the scripts share. They write to standard error only, and read nothing, so
# that `scripts/run` can stand in a pipe.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=$root/build

# Installs the missing packages of the named groups of packages.txt.
install_packages() {
    local group packages package missing=() as_root=()
    if ! command -v dpkg-query >/dev/null; then
        echo "This is not Debian: install what scripts/packages.txt lists yourself." >&2
        return
    fi
    while read -r group packages; do
        [[ " $* " == *" $group "* ]] || continue
        for package in $packages; do
            [[ $(dpkg-query -W -f '${db:Status-Status} ' "$package" 2>/dev/null) == installed* ]] ||
                missing+=("$package")
        done
    done <"$root/scripts/packages.txt"
    ((${#missing[@]})) || return 0

    echo "Installing Debian packages: ${missing[*]}" >&2
    if ((EUID != 0)); then
        if ! command -v sudo >/dev/null; then
            echo "There is no sudo here. Run as root: apt-get install ${missing[*]}" >&2
            exit 1
        fi
        as_root=(sudo)
    fi
    local apt=("${as_root[@]}" env DEBIAN_FRONTEND=noninteractive apt-get -qq -o Dpkg::Use-Pty=0
        -o DPkg::Lock::Timeout=300)
    "${apt[@]}" update </dev/null >&2 || echo "Going on with the package lists at hand." >&2
    "${apt[@]}" install -y --no-install-recommends "${missing[@]}" </dev/null >/dev/null
}

# Builds in the folder $1. The other arguments go to CMake when the folder is new.
build_in() {
    local folder=$1
    shift
    if [[ ! -f $folder/build.ninja && ! -f $folder/Makefile ]]; then
        echo "Building in $folder. The first time, this takes a few minutes." >&2
        cmake -S "$root" -B "$folder" -G Ninja --log-level=WARNING "$@" </dev/null >/dev/null
        cmake --build "$folder" --parallel "$(nproc)" </dev/null >&2
    elif ! cmake --build "$folder" --parallel "$(nproc)" </dev/null >"$folder/build.log" 2>&1; then
        cat "$folder/build.log" >&2
        exit 1
    fi
}

# Installs the package groups named and builds. The lock lets two scripts start at once.
set_up() {
    mkdir -p "$build"
    {
        flock 9
        install_packages "$@"
        build_in "$build"
    } 9>"$build/.lock"
}

gnuradio_python() {
    sed -n 's/^Python_EXECUTABLE:[A-Z]*=//p' "$build/CMakeCache.txt"
}

# Puts the pinned tools of the requirements file $1 into build/venv, which sees GNU Radio.
install_tools() {
    local stamp
    stamp=$build/venv/installed-$(cksum <"$1" | cut -d ' ' -f 1)
    [[ -f $stamp ]] && return
    echo "Installing into build/venv: $(xargs <"$1")" >&2
    "$(gnuradio_python)" -m venv --system-site-packages "$build/venv"
    "$build/venv/bin/python" -m pip install -q --disable-pip-version-check -r "$1" >&2
    touch "$stamp"
}

# Makes Python and GNU Radio Companion find the build in the folder $1.
use_build() {
    export PATH=$1/bin:$PATH
    export PYTHONPATH=$1/python${PYTHONPATH:+:$PYTHONPATH}
    export GRC_BLOCKS_PATH=$root/grc${GRC_BLOCKS_PATH:+:$GRC_BLOCKS_PATH}
}
