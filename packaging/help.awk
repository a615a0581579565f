# Reads what print-help prints, for manual.awk and completion.awk. It sets:
#   title, exit_status, commands (a count), name[c], summary[name]
#   usage[c], description[c], example[c], options[c] (a count); c = 0 is the program itself
#   flags[c, o] ("-n --count"), placeholder[c, o], help[c, o], choices[c, o] ("csv json")

function read_option(line,    o, gap, words, count, i) {
    o = ++options[commands]
    gap = index(line, "  ")
    help[commands, o] = substr(line, gap)
    sub(/^ +/, "", help[commands, o])
    count = split(substr(line, 1, gap - 1), words, /,? /)
    if (count == 0 || words[1] !~ /^-/) {
        print "help.awk: not an option: " line > "/dev/stderr"
        failed = 1
    }
    for (i = 1; i <= count && words[i] ~ /^-/; i++)
        flags[commands, o] = flags[commands, o] (i > 1 ? " " : "") words[i]
    for (; i <= count; i++)
        placeholder[commands, o] = placeholder[commands, o] words[i]
    if (placeholder[commands, o] != "" && match(line, /: [a-z0-9-]+(, [a-z0-9-]+)+$/)) {
        choices[commands, o] = substr(line, RSTART + 2)
        gsub(/,/, "", choices[commands, o])
    }
}

BEGIN { commands = 0 }
NR == 1 { title = $0; next }
/^@command / { name[++commands] = $2; part = ""; next }
/^Usage: / { usage[commands] = substr($0, 8); part = "Usage:"; next }
/^(Commands|Options|Example):$/ { part = $0; next }
/^Exit status: / { exit_status = substr($0, 14); part = "Exit"; next }
/^$/ && part != "Description" { part = part == "Usage:" ? "Description" : ""; next }
part == "Usage:" { sub(/^ +/, ""); usage[commands] = usage[commands] "\n" $0 }
part == "Description" { description[commands] = description[commands] $0 "\n" }
part == "Commands:" { key = $1; sub(/^ +[^ ]+ +/, ""); summary[key] = $0 }
part == "Options:" { read_option(substr($0, 3)) }
part == "Example:" { example[commands] = example[commands] substr($0, 3) "\n" }
part == "Exit" { exit_status = exit_status " " $0 }
END { if (failed || commands == 0) exit 1 }
