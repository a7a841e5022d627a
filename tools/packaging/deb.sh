#!/bin/bash
# Packs what `make install` left in FOLDER/debian/perfcap.
# Usage: tools/packaging/deb.sh FOLDER VERSION OUTPUT-FOLDER
set -euo pipefail
umask 022
output=$(realpath "$3") version=$2 tree=debian/perfcap
install -D -m 644 -t "$1/$tree/usr/share/doc/perfcap" README.md tools/packaging/copyright
three=/usr/share/doc/libjs-three/copyright
[[ ! -e $three ]] || cp $three "$1/$tree/usr/share/doc/perfcap/copyright.three"
cd "$1"

strip --strip-unneeded $tree/usr/bin/*
gzip -9n $tree/usr/share/man/*/*
sed -i 's|/usr/local/share/perfcap|/usr/share/perfcap|' $tree/usr/share/perfcap/examples/*

# The libraries are those that the programs link, XNNPACK among them. dpkg-shlibdeps wants to be in a
# source package.
mkdir -p $tree/DEBIAN
echo 'Source: perfcap' > debian/control
libraries=$(dpkg-shlibdeps --warnings=0 -O $tree/usr/bin/*)

cat > $tree/DEBIAN/control << END
Package: perfcap
Version: $version
Architecture: $(dpkg --print-architecture)
Maintainer: ${MAINTAINER:-The perfcap developers}
Installed-Size: $(du -sk --apparent-size $tree | cut -f 1)
Depends: ${libraries#shlibs:Depends=}, make (>= 4.3)
Built-Using: $(dpkg-query --show --showformat '${source:Package} (= ${source:Version})' libjs-three)
Suggests: bash-completion, ffmpeg, gnuplot-nox, netpbm, parallel, slurm-client
Section: graphics
Priority: optional
Description: markerless performance capture from several cameras
 Turns video from several cameras into a skeleton's motion and a textured
 mesh that keeps one topology, with no markers or GPU. A small neural network,
 BlazePose, finds the people; everything else works without it.
END
(cd $tree && find usr -type f -print0 | sort -z | xargs -0 md5sum > DEBIAN/md5sums)
dpkg-deb --root-owner-group -Zxz -z2 --build $tree "$output"
