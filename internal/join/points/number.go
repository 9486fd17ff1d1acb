package points

import (
	"bytes"
	"math"
	"regexp"
	"sync"
	"unicode"
	"unicode/utf8"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/decimal"
)

// numbers reads coordinates as people write them: with a decimal comma, grouped
// thousands, a typographic minus, a hemisphere, or in degrees, minutes and seconds.
type numbers struct {
	mark    byte // the file's decimal mark, or 0 while that is unknown
	stated  bool // the user gave the mark
	degrees bool // no coordinate reaches 1000, so a lone separator is a decimal mark

	ascii, plain []byte // scratch
}

// ambiguous is the error for a number that could have a decimal mark or a thousands separator.
func ambiguous(text []byte) error {
	return advice.Errorf(advice.StateDecimalMark, "%q could have decimals or thousands", text)
}

// hemispheres has the letters for the positive and the negative half of each axis.
var hemispheres = [2]string{"EW", "NS"}

// point reads two cells. The point is nowhere if either is blank or unreadable.
func (n *numbers) point(x, y []byte) (p [2]float64, err error) {
	if p[0], err = n.parse(x, 0); err == nil {
		p[1], err = n.parse(y, 1)
	}
	if math.IsNaN(p[0]) || math.IsNaN(p[1]) {
		return nowhere, err
	}
	return p, err
}

// parse returns NaN for a cell that is not a coordinate on the given axis.
func (n *numbers) parse(cell []byte, axis int) (float64, error) {
	if n.mark != ',' {
		if f, ok := decimal.Parse(cell); ok {
			return f, nil
		}
	}
	text, sign := n.toASCII(cell), 1.0
	if len(text) == 0 {
		return math.NaN(), nil
	}
	angle := bytes.IndexByte(text, '*') >= 0
	for half, letter := range []byte(hemispheres[axis]) {
		if rest := bytes.Trim(text, string(letter)); len(rest) == len(text)-1 {
			text, sign, angle = bytes.TrimSpace(rest), float64(1-2*half), true
			if bytes.HasPrefix(text, []byte{'-'}) {
				return math.NaN(), nil // is -4 W east or west?
			}
			break
		}
	}
	if angle {
		return sign * parseAngle(text), nil
	}
	return n.parseSigned(text)
}

// parseQuantity is parse for a number that is no coordinate, and so no angle. One that is ambiguous gives NaN too.
func (n *numbers) parseQuantity(cell []byte) float64 {
	if f, ok := decimal.Parse(cell); ok && n.mark != ',' {
		return f
	}
	text := n.toASCII(cell)
	if len(text) == 0 {
		return math.NaN()
	}
	f, err := n.parseSigned(text)
	if err != nil && n.mark == ',' { // beside decimal commas, the point of 3.000 sets off thousands
		f, _ = (&numbers{mark: ',', stated: true}).parseSigned(text)
	}
	return f
}

// parseSigned reads -1.5 as accountants write it too: (1.5) or 1.5-.
func (n *numbers) parseSigned(text []byte) (float64, error) {
	sign := 1.0
	if last := len(text) - 1; last > 1 && text[0] == '(' && text[last] == ')' && isDigit(text[1]) {
		text, sign = text[1:last], -1
	} else if text[last] == '-' && isDigit(text[0]) {
		text, sign = text[:last], -1
	}
	f, err := n.parseGrouped(text)
	return sign * f, err
}

// toASCII trims a cell and replaces its look-alike characters. A degree sign becomes '*'.
func (n *numbers) toASCII(cell []byte) []byte {
	n.ascii = n.ascii[:0]
	for _, r := range string(cell) {
		switch {
		case r == '*':
			return nil
		case r > ' ' && r < utf8.RuneSelf:
		case unicode.IsSpace(r):
			r = ' '
		case r == '−' || r == '–':
			r = '-'
		case r == '°' || r == 'º':
			r = '*'
		case r == '′' || r == '’':
			r = '\''
		case r == '″' || r == '”':
			r = '"'
		case '！' <= r && r <= '～':
			r += '!' - '！'
		default:
			return nil
		}
		n.ascii = append(n.ascii, byte(r))
	}
	// A leading apostrophe is how a spreadsheet marks a number as text.
	return bytes.TrimPrefix(bytes.TrimSpace(n.ascii), []byte{'\''})
}

var anglePattern = sync.OnceValue(func() *regexp.Regexp {
	return regexp.MustCompile(`^([-+]?)([\d.,]+) *\*?(?: *([\d.,]+) *'(?: *([\d.,]+) *(?:"|''))?)?$`)
})

// parseAngle reads degrees, with minutes and seconds if there are any.
func parseAngle(text []byte) float64 {
	parts := anglePattern().FindSubmatch(text)
	if parts == nil {
		return math.NaN()
	}
	angle, unit := 0.0, 1.0
	for _, part := range parts[2:] {
		if part == nil {
			break
		}
		f, ok := decimal.Parse(bytes.ReplaceAll(part, []byte{','}, []byte{'.'}))
		if !ok || unit > 1 && f > 60 {
			return math.NaN()
		}
		angle, unit = angle+f/unit, unit*60
	}
	if string(parts[1]) == "-" {
		return -angle
	}
	return angle
}

// parseGrouped reads a number with either decimal mark, and checks that any other
// separators set off groups of three.
func (n *numbers) parseGrouped(text []byte) (float64, error) {
	mark, sure := markOf(text)
	switch {
	case n.stated && !(n.degrees && bytes.IndexByte(text, n.mark) < 0):
		mark = n.mark
	case sure || mark == 0 || n.degrees || mark == n.mark:
	case n.mark == 0 && mark == '.':
	case n.mark == '.' && mark == ',':
		mark = '.'
	default:
		return math.NaN(), ambiguous(text)
	}
	n.plain = n.plain[:0]
	// Degrees that are all groups, as in 52.370.216, have lost their decimal mark in a spreadsheet.
	whole, mangled := true, n.degrees && bytes.IndexByte(text, mark) < 0
	for i, c := range text {
		switch {
		case c == mark:
			n.plain, whole = append(n.plain, '.'), false
		case c == '.' || c == ',' || c == ' ' || c == '\'':
			if !whole || mangled || i == 0 || !isDigit(text[i-1]) || leadingDigits(text[i+1:]) != 3 {
				return math.NaN(), nil
			}
		default:
			n.plain = append(n.plain, c)
		}
	}
	if f, ok := decimal.Parse(n.plain); ok {
		return f, nil
	}
	return math.NaN(), nil
}

// markOf returns the decimal mark that a number shows, or 0. It is not sure of a lone
// separator that could as well set off thousands, as in 1,234.
func markOf(text []byte) (mark byte, sure bool) {
	last := len(text) - 1
	for last >= 0 && text[last] != '.' && text[last] != ',' {
		last--
	}
	if last < 0 {
		return 0, false
	}
	mark = text[last]
	if bytes.IndexByte(text[:last], mark) >= 0 {
		return '.' + ',' - mark, true
	}
	whole := text[:last]
	if last > 0 && (whole[0] == '-' || whole[0] == '+') {
		whole = whole[1:]
	}
	couldGroup := len(text)-last == 4 && leadingDigits(text[last+1:]) == 3 &&
		1 <= len(whole) && len(whole) <= 3 && leadingDigits(whole) == len(whole) && whole[0] != '0'
	return mark, !couldGroup
}

// learn takes the file's decimal mark from a cell that leaves no doubt of it.
func (n *numbers) learn(cell []byte) {
	if n.mark != 0 {
		return
	}
	if mark, sure := markOf(n.toASCII(cell)); sure {
		if f, _ := n.parse(cell, 0); !math.IsNaN(f) {
			n.mark = mark
		}
	}
}

func isDigit(c byte) bool { return c-'0' < 10 }

func leadingDigits(text []byte) int {
	n := 0
	for n < len(text) && isDigit(text[n]) {
		n++
	}
	return n
}
