package points

import (
	"errors"
	"strings"
)

// DecimalNames has the name of each of DecimalMarks.
var DecimalNames = []string{"point", "comma"}

// DecimalMarks are the values of Options.Decimal.
const DecimalMarks = ".,"

var delimiterNames = map[string]byte{"tab": '\t', `\t`: '\t', "space": ' ', "comma": ',', "semicolon": ';'}

// ParseDelimiter reads a value for Options.Delimiter: a character, or its name.
func ParseDelimiter(text string) (byte, error) {
	if named, ok := delimiterNames[text]; ok {
		return named, nil
	}
	if len(text) != 1 || text[0] >= 0x7f || strings.ContainsAny(text, "\x00\"\r\n.-0123456789") {
		return 0, errors.New("give one character that is no quote and no part of a number, or tab or space")
	}
	return text[0], nil
}
