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

C_FLAGS=(-std=c11 -O3 -fno-math-errno -fno-trapping-math -ffp-contract=off -shared -fPIC
    -DPy_LIMITED_API=0x030B0000 -Wall -Wextra -Wpedantic -Wshadow -Werror)

# compile FOLDER SUFFIX COMPILER…: the three modules, with warnings as errors.
compile() {
    local module
    for module in _native:. _text:text _pairs:pairs; do
        "${@:3}" "${C_FLAGS[@]}" "geoconv/kernels/c/${module#*:}"/*.c -o "$1/${module%:*}$2"
    done
    echo "ok: no warnings under ${*:3:4}"
}

python_headers() { python3 -c "import sysconfig; print(sysconfig.get_path('include'))"; }

# check_install compiled|numpy REQUIREMENT [PYTHON]: use it from an empty environment, elsewhere.
check_install() {
    local home smoke=$PWD/.ci/smoke.py
    home=$(mktemp -d -p "$scratch")
    "${3:-python3}" -m venv "$home"
    "$home/bin/pip" install --quiet --disable-pip-version-check --no-compile "$2"
    echo "$2:"
    (cd "$home" && bin/geoconv --version && bin/python "$smoke" "$1")
    rm -rf "$home"
}

# enter_clone NAME REQUIREMENT…: the last commit, with a virtual environment of its own.
enter_clone() {
    git clone --quiet . "$scratch/$1"
    cd "$scratch/$1" || exit
    python3 -m venv .venv
    .venv/bin/pip install --quiet --disable-pip-version-check --no-compile "${@:2}"
}
