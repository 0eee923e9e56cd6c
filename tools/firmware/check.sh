#!/bin/sh
# check.sh PATH FLASH RAM_PER_NODE RAM_BESIDES STACK INSTRUCTIONS
# Runs PATH.elf in QEMU and PATH.host here, and prints a row of the table. Fails if either run
# fails, if they disagree, if something is linked that should not be, or if a limit is passed.
# A limit of 0 is none. Instructions are per node and Newton iteration.
path=$1
name=$(basename "$path")
cross=${CROSS:-arm-none-eabi-}

fail() {
    echo "$name: $*" >&2
    exit 1
}

"${cross}nm" "$path.elf" >"$path.symbols" || fail "cannot list its symbols"
unwanted=$(awk '$NF ~ /^__aeabi_(d|cd|[a-z0-9]*2d$)|df[23]$|alloc|^_?free(_r)?$|sbrk|printf|puts|putc|fwrite|__sinit|locale|assert|abort/ {
    printf " %s", $NF }' "$path.symbols")
[ -z "$unwanted" ] || fail "links$unwanted"

"$path.host" >"$path.expected" || fail "ends with status $? on the host"
timeout 120 "${QEMU:-qemu-system-arm}" -M mps2-an386 -nic none -display none -monitor none -serial none -icount shift=0 \
    -chardev "file,id=out,path=$path.out" -semihosting-config enable=on,target=native,chardev=out \
    -kernel "$path.elf" </dev/null 2>"$path.log" || fail "ends with status $? on the board; see $path.log"

"${cross}size" -A "$path.elf" >"$path.size" || fail "cannot find its size"
awk -v name="$name" -v limits="$2 $3 $4 $5 $6" -f "$(dirname "$0")/judge.awk" "$path.size" "$path.expected" "$path.out"
