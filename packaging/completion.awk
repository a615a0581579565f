# Prints the tables that completion.bash looks in, from what help.awk has read.

# The names in a description's lists of algorithms, each once.
function algorithms(text,    all, listed, count, i) {
    while (match(text, /Algorithms[^:]*: [^.]*/)) {
        count = split(substr(text, RSTART, RLENGTH), listed, /[:,] /)
        text = substr(text, RSTART + RLENGTH)
        for (i = 2; i <= count; i++)
            if (!index(all " ", " " listed[i] " "))
                all = all " " listed[i]
    }
    return substr(all, 2)
}

END {
    print "# Bash completion for hinterland, generated from its help.\n"
    print "declare -gA _hinterland_operands=() _hinterland_flags=() _hinterland_values=()"
    for (c = 1; c <= commands; c++) {
        operands = all_flags = ""
        count = split(usage[c], words, " ")
        for (i = 3; i <= count && words[i] ~ /^\[?[A-Za-z|]+\]?$/ && words[i] != "[OPTIONS]"; i++)
            operands = operands (i > 3 ? " " : "") words[i]
        gsub(/\[|\]/, "", operands)
        for (o = 1; o <= options[c]; o++) {
            all_flags = all_flags flags[c, o] " "
            count = placeholder[c, o] == "" ? 0 : split(flags[c, o], words, " ")
            value = choices[c, o] == "" ? placeholder[c, o] : choices[c, o]
            if (flags[c, o] == "--algo" && description[c] ~ /Algorithms/)
                value = algorithms(description[c])
            gsub(/ /, "|", value)
            for (i = 1; i <= count; i++)
                print "_hinterland_values['" name[c] " " words[i] "']='" value "'"
        }
        print "_hinterland_operands[" name[c] "]='" operands "'"
        print "_hinterland_flags[" name[c] "]='" all_flags "--help'"
    }
    print ""
}
