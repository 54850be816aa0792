# Turns the output of `nm` into a linker script that links those symbols and exports no others.
NF == 3 { names[++count] = $3 }
END {
    for (k = 1; k <= count; k++) print "EXTERN(" names[k] ")"
    print "VERSION { { global:"
    for (k = 1; k <= count; k++) print names[k] ";"
    print "local: *; }; }"
}
