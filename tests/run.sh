#!/bin/sh
# Runs the test programs and scripts that are named, two at a time, and adds up their last lines.
# One that ends without such a line, or with a status that its line does not explain, has failed.
logs=${BUILD:-build}/logs
rm -rf "$logs" && mkdir -p "$logs" || exit 1

log_of() { echo "$logs/$(echo "$1" | tr / _)"; }

work() {
    for test in "$@"; do
        log=$(log_of "$test")
        mkdir "$log.taken" 2>/dev/null || continue
        case $test in
        *.sh) sh "$test" ;;
        *) "$test" ;;
        esac >"$log" 2>&1 </dev/null
        echo $? >"$log.status"
    done
}

work "$@" &
work "$@"
wait

passed=0 failed=0 skipped=0
for test in "$@"; do
    log=$(log_of "$test")
    read -r p f s <<END
$(sed -n 's/^\([0-9]*\) passed, \([0-9]*\) failed, \([0-9]*\) skipped$/\1 \2 \3/p' "$log" | tail -n 1)
END
    if [ -z "$p" ] || { [ "$f" = 0 ] && [ "$(cat "$log.status")" != 0 ]; }; then f=1; fi
    if [ "$f" = 0 ]; then echo "ok    $test"; else echo "FAIL  $test" && sed 's/^/      | /' "$log"; fi
    passed=$((passed + ${p:-0})) failed=$((failed + f)) skipped=$((skipped + ${s:-0}))
done
if [ "$skipped" = 0 ]; then
    echo "$passed passed, $failed failed"
else
    echo "$passed passed, $failed failed, $skipped skipped"
fi
[ "$failed" = 0 ] && [ "$passed" != 0 ]
