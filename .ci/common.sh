# Sourced by `windows` and `lowest`: a scratch folder with a virtual environment, and helpers.

# Installs those of the named Debian packages that are missing.
need_debian_packages() {
    dpkg -s "$@" > /dev/null 2>&1 && return
    local sudo attempt
    sudo=$([ "$(id -u)" = 0 ] || echo sudo)
    for attempt in 1 2 3; do
        # Another script may hold apt's locks. Only the install can be told to wait for them.
        $sudo apt-get update -qq || true
        $sudo env DEBIAN_FRONTEND=noninteractive apt-get install -y -qq --no-install-recommends \
            -o DPkg::Lock::Timeout=600 "$@" > /dev/null && return
        sleep $((attempt * 10))
    done
    return 1
}

# Without bytecode, every process would compile its modules anew.
unset PYTHONDONTWRITEBYTECODE PYTHONPATH
checkout=$(cd "$(dirname "$0")/.." && pwd)
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT

python=$scratch/venv/bin/python
install=("$python" -m pip install --quiet --disable-pip-version-check --no-compile)
"${PYTHON:-python3}" -m venv "$scratch/venv"

# The extras that users install. The others are for working on sautk.
mapfile -t extras < <("$python" "$checkout/.ci/requirements.py" --extras)
for_wine=(wine wine64 binutils-mingw-w64-x86-64)
# With numpy, for a block that imports it.
test_tools=(pytest pytest-asyncio hypothesis jsonschema psutil numpy)

# Copies the files of the checkout that git does not ignore.
copy_checkout() {
    mkdir -p "$1"
    git -C "$checkout" ls-files -z --cached --others --exclude-standard |
        tar -C "$checkout" --null --ignore-failed-read -T - -cf - | tar -C "$1" -xf -
}
