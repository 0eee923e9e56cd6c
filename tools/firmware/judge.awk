# Reads section sizes, the host's results ("name = decimal") and the board's ("name : octal bits").
# Prints a row of the table, and fails where a figure passes its limit. Results that share a name
# are one vector, and their difference is relative to its largest entry.

function abs(x) { return x < 0 ? -x : x }

function complain(text) {
    print name ": " text | "cat >&2"
    failed = 1
}

function limit(what, value, most) {
    if (most > 0 && value > most) complain(what " is " value ", above the limit of " most)
}

function float_of(octal,    bits, i, exponent, fraction) {
    for (i = 1; i <= length(octal); i++) bits = 8 * bits + substr(octal, i, 1)
    exponent = int(bits / 2 ^ 23) % 256
    fraction = bits % 2 ^ 23 / 2 ^ 23
    if (exponent == 255) complain($1 " is no number on the board")
    return (bits >= 2 ^ 31 ? -1 : 1) * (exponent ? (1 + fraction) * 2 ^ (exponent - 127) : fraction * 2 ^ (-126))
}

$1 ~ /^\./ { size[$1] = $2 }

$2 == "=" {
    if ($3 !~ /^-?[0-9]/) complain($1 " is no number on the host")
    host[$1, ++expected[$1]] = $3
    if (abs($3) > largest[$1]) largest[$1] = abs($3)
}

$2 == ":" {
    board[$1] = float_of($3)
    miss = abs(board[$1] - host[$1, ++got[$1]])
    if (miss > worst[$1]) worst[$1] = miss
}

END {
    for (key in expected) {
        if (got[key] != expected[key]) complain("the board and the host report " key " a different number of times")
        if (key == "balance_error" || key == "newton_iterations" || worst[key] == 0) continue
        miss = largest[key] > 0 ? worst[key] / largest[key] : 1
        if (miss > difference) difference = miss
    }
    work = board["nodes"] * board["newton_iterations"]
    if (!(work > 0 && board["instructions"] > 0 && "balance_error" in board)) {
        complain("the board's report is incomplete")
        exit 1
    }
    flash = size[".text"] + size[".data"]
    ram = size[".data"] + size[".bss"]
    printf "| %s | %d | %d | %d | %d | %.0f | %.1e | %.1e |\n", name, board["nodes"], flash, ram, board["stack"],
        board["instructions"] / work, difference, board["balance_error"]
    split(limits, most, " ")
    limit("flash", flash, most[1])
    limit("RAM", ram, most[2] * board["nodes"] + most[3])
    limit("the stack", board["stack"], most[4])
    limit("the count of instructions", board["instructions"] / work, most[5])
    limit("the difference from the host", difference, 1e-3)
    limit("the balance error", board["balance_error"], 1e-4)
    exit failed
}
