# Sourced by each tests/cli/test_*.sh, from the repository root. FVDEG is the program. A test is a
# function that runs in an empty folder under build/; the script ends with: run_tests NAME...

root=$(pwd)
cases=$root/examples/cases
case ${FVDEG:=build/fvdeg} in /*) ;; *) FVDEG=$root/$FVDEG ;; esac
scratch=$root/build/cli-tests-$$
trap 'cd "$root" && rm -rf "$scratch"' EXIT
LC_ALL=C
export LC_ALL

fault() {
    echo "$current: $*"
    faults=$((faults + 1))
}

check() {
    checks=$((checks + 1))
    "$@" || fault "failed: $*"
}

# Runs the program, which must succeed. Its output is left in the files out and err.
ok() {
    checks=$((checks + 1))
    "$FVDEG" "$@" >out 2>err || fault "fvdeg $*: $(cat err)"
}

# refused WORDS ARGUMENTS...: the program must fail in an orderly way, with WORDS in its message.
refused() {
    checks=$((checks + 1))
    words=$1
    shift
    "$FVDEG" "$@" >out 2>err
    status=$?
    [ $status -eq 1 ] || [ $status -eq 2 ] || fault "fvdeg $*: exit status $status"
    grep -qF -e "$words" err || fault "fvdeg $*: no \"$words\" in: $(cat err)"
}

value() { sed -n "s/^$1 = //p" out; }

# near KEY WANTED TOLERANCE, about the last summary. WANTED may be an awk expression.
near() {
    checks=$((checks + 1))
    got=$(value "$1")
    case $got in
    '' | *n*) fault "$1 is \"$got\"" ;;
    *) awk "BEGIN { d = ($got) - ($2); exit !(d <= $3 && -d <= $3) }" ||
        fault "$1 = $got, not $2 within $3" ;;
    esac
}

says() { check [ "$(value "$1")" = "$2" ]; }
has() { check grep -qF -e "$2" "$1"; }
lacks() { check [ "$(grep -cF -e "$2" "$1")" = 0 ]; }

# Writes the arguments to case.ini, one to a line.
given() { printf '%s\n' "$@" >case.ini; }

run_tests() {
    passed=0 failed=0 skipped=0
    for current; do
        mkdir -p "$scratch/$current" && cd "$scratch/$current" || exit 1
        faults=0 checks=0 skip=0
        "$current"
        if [ $faults -gt 0 ] || [ $((checks + skip)) -eq 0 ]; then
            echo "FAIL $current"
            failed=$((failed + 1))
        elif [ $skip -gt 0 ]; then
            skipped=$((skipped + 1))
        else
            passed=$((passed + 1))
        fi
    done
    echo "$passed passed, $failed failed, $skipped skipped"
    [ $failed -eq 0 ]
}
