# After packaging/help.awk: prints the commands, flags and listed values that no call in the file
# `used` has, and fails if there are any.

function require(what) {
    if (!(what in tried)) {
        print "commands.txt does not try: " what > "/dev/stderr"
        unused = 1
    }
}

END {
    while ((getline line < used) > 0) {
        count = split(line, words, /[ =]/)
        tried[words[1]]
        for (i = 2; i <= count; i++) {
            tried[words[1] " " words[i]]
            for (v = split(words[i + 1], values, ","); v > 0; v--)
                tried[words[1] " " words[i] " " values[v]]
        }
    }
    for (c = 1; c <= commands; c++) {
        require(name[c])
        for (o = 1; o <= options[c]; o++) {
            for (i = split(flags[c, o], words, " "); i > 0; i--)
                require(name[c] " " words[i])
            for (v = split(choices[c, o], values, " "); v > 0; v--)
                require(name[c] " " words[1] " " values[v])
        }
    }
    exit unused
}
