#!/bin/sh
# Runs make on this checkout inside a Debian suite, which is put in a folder on first use.
# Usage, as root: in_debian.sh ROOTS SUITE MAKE_ARGUMENT...
set -eu
suite=$2
root=$1/$suite
shift 2
checkout=$(cd "$(dirname "$0")/.." && pwd)

mirror() {
    apt-get indextargets --format '$(REPO_URI)' 'Origin: Debian' 'Label: Debian' | head -n 1 | grep .
}

if [ ! -e "$root/.complete" ]; then
    apt-get update -qq
    apt-get install -y -qq debootstrap >/dev/null
    address=$(mirror) || { echo "apt's settings name no Debian mirror." >&2; exit 1; }
    mkdir -p "$root"
    unshare --mount debootstrap --variant=minbase --include=make "$suite" "$root" "$address"
    touch "$root/.complete"
fi

# The suite reaches the network, and treats the mirror, as this system does.
cp /etc/resolv.conf /etc/hosts "$root/etc/"
cp "${SSL_CERT_FILE:-/etc/ssl/certs/ca-certificates.crt}" "$root/etc/trusted.crt"
apt-config dump Acquire::http Acquire::https Acquire::Check-Valid-Until Acquire::Check-Date \
    >"$root/etc/apt/apt.conf.d/90outside"
mkdir -p "$root/src/fareline" "$root/src/shared"

# The mounts end with the command, so deleting the folder can never reach the checkout.
exec unshare --mount sh -eu -c '
    root=$1 checkout=$2
    shift 2
    mount -t proc proc "$root/proc"
    mount --rbind /dev "$root/dev"
    mount --rbind /sys "$root/sys"
    mount --bind "$checkout" "$root/src/fareline"
    [ ! -d "$checkout/../shared" ] || mount --bind -o ro "$checkout/../shared" "$root/src/shared"
    exec chroot "$root" env -u MAKEFLAGS -u TMPDIR HOME=/root LC_ALL=C.UTF-8 \
        PATH=/usr/sbin:/usr/bin SSL_CERT_FILE=/etc/trusted.crt PIP_CERT=/etc/trusted.crt \
        make -C /src/fareline VENV=/opt/venv QGIS_VENV=/opt/venv-qgis "$@"
' in_debian "$root" "$checkout" "$@"
