# Shared by the scripts in this folder, which run from the top of the checkout.
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

need_debian() {
    dpkg -s "$@" >/dev/null 2>&1 && return
    local as_root=()
    [ "$(id -u)" = 0 ] || as_root=(sudo)
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
        apt-get install -y -qq --no-install-recommends "$@" >/dev/null
}

# check_warnings COMPILER
check_warnings() {
    local include
    include=$(python3 -c "import sysconfig; print(sysconfig.get_path('include'))")
    "$1" -std=c11 -O3 -fno-math-errno -fno-trapping-math -ffp-contract=off -shared -fPIC \
        -Wall -Wextra -Wpedantic -Wshadow -Werror -isystem "$include" \
        geoconv/kernels/c/*.c geoconv/kernels/c/*/*.c -o "$scratch/kernel.so"
    echo "ok: no warnings under $1"
}

# check_install compiled|numpy REQUIREMENT: convert a file from an empty environment, elsewhere.
check_install() {
    local home found=compiled
    home=$(mktemp -d -p "$scratch")
    python3 -m venv "$home"
    "$home/bin/pip" install --quiet --disable-pip-version-check --no-compile "$2"
    cp data/stations.csv "$home"
    (cd "$home" && bin/geoconv to-geodetic stations.csv -o out.csv)
    grep -q '^Eiffel Tower,.*,48\.858.*,330\.000' "$home/out.csv"
    compgen -G "$home/lib/*/site-packages/geoconv/py.typed" >/dev/null
    [[ $(cd "$home" && bin/geoconv --version) != *numpy* ]] || found=numpy
    [ "$found" = "$1" ] || { echo "$2 runs on $found, not $1"; return 1; }
    echo "ok: $2 runs $found"
}

# enter_clone NAME REQUIREMENT…: the last commit, with a virtual environment of its own.
enter_clone() {
    git clone --quiet . "$scratch/$1"
    cd "$scratch/$1"
    python3 -m venv .venv
    .venv/bin/pip install --quiet --disable-pip-version-check "${@:2}"
}
