#!/usr/bin/env bash
# Installs the last commit as users do, from a wheel and from a git URL, and runs it outside the
# checkout. Too slow for pytest: .ci/run calls it.
set -euo pipefail

root=$(cd "$(dirname "$0")/../../.." && pwd)
python=$root/.venv/bin/python
scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
unset PYTHONPATH ATRX_CONFIG ATRX_DATA_DIR ATRX_PLAIN ATRX_TEST_URL ATRX_TEST_FIX
cd "$scratch"

# A clone, so that a file which was never committed cannot make this pass.
git clone --quiet "$root" source

try() {
    local name=$1 requirement=$2 code=$3
    echo "== Installed from $name"
    "$python" -m venv --without-pip "$name"
    "$python" -m pip --python "$name/bin/python" install --quiet \
        --constraint source/requirements.lock "$requirement"
    "$python" "$root/tests/acceptance/delivery/try_installed.py" "$scratch/$name" "$scratch/source" "$code"
}

# This builds the source distribution, and the wheel from that, so both are tried.
"$python" -m build --outdir dist source >build.log 2>&1 || { cat build.log; exit 1; }
try wheel dist/*.whl compiled
"$python" -m pip --python wheel/bin/python install --quiet --constraint source/requirements.lock \
    pytest "quickfix-py; python_version < '3.15'"
"$python" "$root/tests/acceptance/delivery/try_pytest.py" "$scratch/wheel" "$scratch/source"
try git "git+file://$scratch/source" compiled
CC=no-such-compiler try no-compiler dist/*.tar.gz plain
