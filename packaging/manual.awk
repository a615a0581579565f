# Prints the man page, up to manual-end.1, from what help.awk has read.

function roff(text,    out, i, c) {
    for (i = 1; i <= length(text); i++) {
        c = substr(text, i, 1)
        out = out (c == "\\" ? "\\e" : c == "-" ? "\\-" : c == "'" ? "\\(aq" : c)
    }
    return out ~ /^\./ ? "\\&" out : out
}

# A line each, and one that is too long goes on indented.
function print_lines(text,    lines, count, i) {
    count = split(text, lines, "\n")
    print ".RS 4\n.PD 0"
    for (i = 1; i <= count; i++)
        if (lines[i] != "")
            print ".HP 4\n" roff(lines[i])
    print ".PD\n.RE"
}

# Indented lines are a table, and the others are filled.
function print_description(text,    lines, count, i) {
    sub(/\n+$/, "", text)
    count = split(text, lines, "\n")
    for (i = 1; i <= count; i++)
        print lines[i] == "" ? ".PP" : lines[i] ~ /^ / ? ".nf\n" roff(lines[i]) "\n.fi" : roff(lines[i])
}

function print_command(c,    o, names) {
    print ".SS " roff(name[c] ": " summary[name[c]])
    print ".HP 4\n\\fB" roff(usage[c]) "\\fR\n.PP"
    print_description(description[c])
    for (o = 1; o <= options[c]; o++) {
        names = flags[c, o]
        gsub(/ /, ", ", names)
        printf ".TP\n\\fB%s\\fR", roff(names)
        print placeholder[c, o] == "" ? "" : " \\fI" roff(placeholder[c, o]) "\\fR"
        print roff(help[c, o])
    }
    print ".PP\nExample:"
    print_lines(example[c])
}

END {
    print ".TH HINTERLAND 1 \"\" \"hinterland " version "\" \"User Commands\"\n.nh\n.ad l"
    sub(/\.$/, "", title)
    print ".SH NAME\nhinterland \\- " tolower(substr(title, 1, 1)) roff(substr(title, 2))
    print ".SH SYNOPSIS\n.nf\n" roff(usage[0]) "\n.fi"
    print ".SH DESCRIPTION"
    print "A database is a directory of named layers of points, such as stores and customers."
    print "These are the commands:"
    for (c = 1; c <= commands; c++)
        print ".TP 12\n.B " roff(name[c]) "\n" roff(summary[name[c]]) (c == 1 ? "\n.PD 0" : "")
    print ".PD\n.SH COMMANDS"
    for (c = 1; c <= commands; c++)
        print_command(c)
    print ".SH EXAMPLES"
    print_lines(example[0])
    print ".SH EXIT STATUS\n" roff(exit_status)
}
