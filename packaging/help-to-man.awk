# Turns the text of a --help into a manual page. make-manual sets name, summary, related and version.

function escaped(text) {
    gsub(/\\/, "\\e", text)
    gsub(/-/, "\\-", text)
    gsub(/'/, "\\(aq", text)
    return "\\&" text
}

function end_block() {
    if (in_block)
        print ".EE"
    in_block = 0
}

NR == 1 {
    printf ".TH %s 1 \"\" \"%s\"\n.SH NAME\n%s \\- %s\n", toupper(name), version, name, summary
    sub(/^Usage: /, "")
    print ".SH SYNOPSIS\n" escaped($0) "\n.SH DESCRIPTION"
    next
}

/^$/ {
    end_block()
    starts_paragraph = 1
    next
}

starts_paragraph && /^[A-Z][^.]*:$/ && length($0) < 40 {
    section = toupper(substr($0, 1, length($0) - 1))
    print ".SH " section
    starts_paragraph = in_item = 0
    next
}

/^  +-/ && !/^       / || section == "COMMANDS" && /^  / {
    sub(/^ +/, "")
    gap = match($0, /  +/)
    print ".TP\n.B " escaped(gap ? substr($0, 1, gap - 1) : $0)
    if (gap)
        print escaped(substr($0, gap + RLENGTH))
    starts_paragraph = 0
    in_item = 1
    next
}

in_item && /^ / {
    sub(/^ +/, "")
    print escaped($0)
    next
}

{
    if (starts_paragraph)
        print ".PP"
    if (!/^ /)
        end_block()
    else if (!in_block++)
        print ".EX"
    print escaped($0)
    starts_paragraph = in_item = 0
}

END {
    end_block()
    print ".SH EXIT STATUS"
    print "0 for success, 1 for failure, 2 for wrong usage, and 3 if the work is done but damaged input was skipped."
    print ".SH SEE ALSO\n.nh\n.ad l"
    count = split(related, pages, " ")
    for (i = 1; i <= count; i++)
        printf ".BR %s (1)%s\n", escaped(pages[i]), i < count ? "," : ""
}
