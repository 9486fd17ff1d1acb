package points

import (
	"errors"
	"strings"

	"github.com/plumb/plumb/internal/format/csvscan"
)

// DecimalNames has the name of each of DecimalMarks.
var DecimalNames = []string{"point", "comma"}

// DecimalMarks are the values of Options.Decimal.
const DecimalMarks = ".,"

// The values of Options.Quoting and Options.Order, and their names.
var (
	Quotings     = []csvscan.Quoting{csvscan.Doubled, csvscan.Backslashed, csvscan.Unquoted}
	QuotingNames = []string{"doubled", "backslash", "none"}
	Orders       = []Order{LatitudeFirst, LongitudeFirst}
	OrderNames   = []string{"latlon", "lonlat"}
)

// ParseDelimiter reads a value for Options.Delimiter: a character, or its name.
func ParseDelimiter(text string) (byte, error) {
	switch text {
	case "tab", `\t`:
		return '\t', nil
	case "space":
		return ' ', nil
	case "comma":
		return ',', nil
	case "semicolon":
		return ';', nil
	}
	if len(text) != 1 || text[0] >= 0x7f || strings.ContainsAny(text, "\x00\"\r\n.-0123456789") {
		return 0, errors.New("give one character that is no quote and no part of a number, or tab or space")
	}
	return text[0], nil
}
