#!/bin/sh
# What a new user does with the archive of `make dist`: the README's commands as they are typed, then installing,
# and both ways of vendoring. Needs cmake and pkg-config. Run it from the repository's root.
set -e
make -s dist
archive=$PWD/$(ls build/fvdeg-*.tar.gz | tail -n 1)
place=$(mktemp -d)
trap 'rm -rf "$place"' EXIT
tar -C "$place" -xzf "$archive"
cd "$place"/fvdeg-*

block() { awk -v kind="\`\`\`$1" '/^```/ { if (inside) exit; inside = $0 == kind; next } inside' README.md; }

block sh | grep -v '^make test' >"$place/commands"
sh -e "$place/commands" >"$place/log" 2>&1 || { cat "$place/log" && exit 1; }
grep -q '</VTKFile>' build/two_materials.vtu
grep -q '</svg>' front.svg
echo "the README's commands end with a picture"

make -s install DESTDIR="$place/root" PREFIX=/opt/fvdeg
mkdir "$place/user"
block c >"$place/user/main.c"
cp examples/cases/barenblatt_1d.ini "$archive" "$place/user"
{ printf 'cmake_minimum_required(VERSION 3.14)\nproject(app C)\nadd_executable(app main.c)\n' && block cmake; } \
    >"$place/user/CMakeLists.txt"
(
    cd "$place/user"
    "$place/root/opt/fvdeg/bin/fvdeg" run barenblatt_1d.ini -o run.html >/dev/null
    grep -q '</html>' run.html
    export PKG_CONFIG_PATH="$place/root/opt/fvdeg/share/pkgconfig" PKG_CONFIG_SYSROOT_DIR="$place/root"
    cc main.c $(pkg-config --cflags --libs fvdeg) -o installed
    ./installed >installed.csv
    { cmake -B by-cmake && cmake --build by-cmake; } >"$place/log" 2>&1 || { cat "$place/log" && exit 1; }
    by-cmake/app | cmp - installed.csv
)
make -s uninstall DESTDIR="$place/root" PREFIX=/opt/fvdeg
[ -z "$(find "$place/root" -type f)" ]
echo "installing, pkg-config, FetchContent and uninstalling work"
