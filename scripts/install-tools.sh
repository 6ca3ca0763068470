#!/bin/sh
# Installs requirements/tools.txt into .tools with the given Python, which need not have pip.
set -eu
python=$1

"$python" -c 'import sys; sys.exit(sys.version_info < (3, 11))' || {
    echo "survroute needs Python 3.11 or newer. Name one with: make PYTHON=/path/to/python" >&2
    exit 1
}

rm -rf .tools
mkdir .tools

# Debian and Ubuntu leave pip and ensurepip out of Python. Any user can unpack their pip without installing it.
unpack_debian_pip() {
    (cd .tools && apt-get download -qq python3-pip-whl && dpkg -x python3-pip-whl*.deb debian)
}

if "$python" -m pip --version >/dev/null 2>&1; then
    set -- "$python" -m pip
elif "$python" -m venv .tools/seed >/dev/null 2>&1; then
    set -- .tools/seed/bin/python -m pip
elif unpack_debian_pip; then
    set -- "$python" .tools/debian/usr/share/python-wheels/pip-*.whl
    set -- "$1" "$2/pip"
else
    echo "$python has neither pip nor ensurepip. On Debian or Ubuntu: apt-get update && apt-get install python3-venv" >&2
    exit 1
fi

export PIP_ROOT_USER_ACTION=ignore PIP_DISABLE_PIP_VERSION_CHECK=1 PIP_REQUIRE_VIRTUALENV=0 PIP_USER=0
exec "$@" install --quiet --no-warn-conflicts --require-hashes --target .tools -r requirements/tools.txt
