#include "data/text/cells.h"

#include <string.h>

#include "data/text/text.h"

static char *skip_padding(char *text, char separator)
{
    while (*text == ' ' || (*text == '\t' && separator != '\t'))
        text++;
    return text;
}

static bool ends_cell(char c, char separator)
{
    return !c || c == separator || (separator == BLANKS && c == '\t');
}

/* Removes a cell's quotes in place, and returns what follows them; NULL where they are not closed. */
static char *unquote(char *cell)
{
    for (char *from = cell + 1; *from; *cell++ = *from++)
        if (*from == '"' && *++from != '"') {
            *cell = '\0';
            return from;
        }
    return NULL;
}

int cells_split(char *line, char separator, char **cells, int capacity)
{
    for (int count = 0; count < capacity;) {
        char *cell = line = skip_padding(line, separator);
        if (separator == BLANKS && !*cell && count)
            return count;
        if (*cell == '"') {
            line = unquote(cell);
            if (line && separator != BLANKS)
                line = skip_padding(line, separator);
            if (!line || !ends_cell(*line, separator))
                return BAD_QUOTES;
        }
        while (!ends_cell(*line, separator))
            line++;
        const bool last = !*line;
        *line++ = '\0';
        cells[count++] = text_trim(cell);
        if (last)
            return count;
    }
    return TOO_MANY_CELLS;
}

bool cells_start_comment(const char *text, char separator)
{
    static const char *const errors[] = {"#N/A",  "#NV",    "#REF!",  "#VALUE!", "#NAME?",  "#DIV/0!",
                                         "#NUM!", "#NULL!", "#WERT!", "#ZAHL!",  "#BEZUG!", "#ERROR!"};
    text += strspn(text, " \t");
    if (*text != '#')
        return false;
    for (size_t i = 0; i < sizeof errors / sizeof *errors; i++)
        if (!strncmp(text, errors[i], strlen(errors[i])))
            return false;
    const size_t marks = strspn(text, "#"); /* a cell that was too narrow for its number */
    return marks < 3 || separator == BLANKS || text[marks] != separator;
}

bool cell_may_be_thousands(const char *cell)
{
    cell += *cell == '-' || *cell == '+';
    const size_t n_whole = strspn(cell, "0123456789");
    return n_whole >= 1 && n_whole <= 3 && *cell != '0' && cell[n_whole] && strchr(".,", cell[n_whole]) &&
           strspn(cell + n_whole + 1, "0123456789") == 3 && !cell[n_whole + 4];
}

const char cell_thousands_fault[] = "may have a decimal mark or a thousands separator; write numbers without the "
                                    "latter, and with a decimal point";

/* Programs choose the semicolon as the separator to leave the comma for decimals. With any other separator, 1,234 needs
 * an earlier cell that has settled the mark. */
const char *cell_with_point(const char *cell, char separator, char *decimal_mark, char copy[MAX_COMMA_NUMBER],
                            const char **fault)
{
    const char *mark = cell;
    while (*mark && *mark != '.' && *mark != ',')
        mark++;
    if (!*mark || (*mark == '.' && *decimal_mark == '.'))
        return cell;
    *fault = NULL;
    if (*decimal_mark && *decimal_mark != *mark)
        *fault = "has another decimal mark than the numbers before it";
    else if (!*decimal_mark && *mark == ',' && separator != ';' && cell_may_be_thousands(cell))
        *fault = cell_thousands_fault;
    if (*fault)
        return NULL;
    *decimal_mark = *mark;
    const size_t size = strlen(cell) + 1;
    if (size > MAX_COMMA_NUMBER)
        return cell;
    memcpy(copy, cell, size);
    copy[mark - cell] = '.';
    return copy;
}
