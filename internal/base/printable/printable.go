// Package printable keeps a file's text from acting on the terminal that shows it.
package printable

import (
	"fmt"
	"strconv"
	"strings"
	"unicode"
)

// isHidden reports whether a terminal would obey a character and not show it.
func isHidden(r rune) bool {
	return unicode.IsControl(r) || unicode.Is(unicode.Bidi_Control, r) || r == '\u2028' || r == '\u2029'
}

// Line returns text as one line, with each hidden character spelled out as Go would, such as \x1b.
func Line(text string) string {
	return spellOut(text, func(r rune) string { return strings.Trim(strconv.QuoteRuneToASCII(r), "'") })
}

// JSON returns valid JSON of the same value, with escapes for the hidden characters that JSON allows in a string.
func JSON(text string) string {
	return spellOut(text, func(r rune) string {
		if r < ' ' { // white space, since a string cannot have it
			return string(r)
		}
		return fmt.Sprintf(`\u%04x`, r)
	})
}

func spellOut(text string, spell func(rune) string) string {
	text = strings.ToValidUTF8(text, "\uFFFD")
	if !strings.ContainsFunc(text, isHidden) {
		return text
	}
	var shown strings.Builder
	for _, r := range text {
		if isHidden(r) {
			shown.WriteString(spell(r))
		} else {
			shown.WriteRune(r)
		}
	}
	return shown.String()
}
