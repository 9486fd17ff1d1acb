// Package condition has the one rule by which a test such as pop>=1000 is read, and by which
// a feature's properties meet it. plumb.Condition states the rule for users.
package condition

import (
	"bytes"
	"cmp"
	"fmt"
	"math"
	"strconv"
	"strings"
	"unicode"

	"github.com/plumb/plumb/internal/base/decimal"
	"github.com/plumb/plumb/internal/base/fields"
)

// Parse cuts FIELD=VALUE at its first operator, which it gives in its usual spelling.
// Spaces round either side are dropped, and so is one pair of quotes.
func Parse(text string) (field, operator, value string, err error) {
	rest := strings.TrimSpace(text)
	for at := quotedLength(rest); at < len(rest); at++ {
		for _, spelling := range [...][2]string{{"<=", "<="}, {">=", ">="}, {"!=", "!="}, {"<>", "!="}, {"==", "="}, {"=", "="}, {"<", "<"}, {">", ">"}} {
			if after, found := strings.CutPrefix(rest[at:], spelling[0]); found && at > 0 {
				return unquote(rest[:at]), spelling[1], unquote(after), nil
			} else if found {
				return "", "", "", fmt.Errorf("%.80q has no field before its %s", text, spelling[0])
			}
		}
	}
	return "", "", "", fmt.Errorf("%.80q is not a condition; write FIELD=VALUE, or use !=, <, <=, > or >=", text)
}

// Format is the inverse of Parse.
func Format(field, operator, value string) string {
	if field == "" || field != unquote(field) || strings.ContainsAny(field, "=<>!") || quotedLength(field) > 0 {
		field = quote(field)
	}
	if value != unquote(value) || strings.IndexAny(value, "=>") == 0 {
		value = quote(value)
	}
	return field + operator + value
}

// quotedLength returns the length of the quotation that text starts with, or 0.
func quotedLength(text string) int {
	if text == "" || text[0] != '"' && text[0] != '\'' {
		return 0
	}
	if end := strings.IndexByte(text[1:], text[0]); end >= 0 {
		return end + 2
	}
	return 0
}

func quote(text string) string {
	if strings.Contains(text, `"`) {
		return "'" + text + "'"
	}
	return `"` + text + `"`
}

func unquote(text string) string {
	text = strings.TrimSpace(text)
	if quotedLength(text) > 0 && text[len(text)-1] == text[0] {
		return text[1 : len(text)-1]
	}
	return text
}

// An outcome is a set of the ways in which a property can compare with a value.
type outcome uint8

const (
	less outcome = 1 << iota
	equal
	greater
	unlike // neither equal nor in any order, as a word and a number are
)

func outcomeOf(order int) outcome { return equal << (order + 1) >> 1 }

// A Test is one condition, ready to apply. It is safe for concurrent use.
type Test struct {
	field    fields.Finder
	passing  outcome
	value    []byte
	number   float64
	isNumber bool
}

// New returns the test of a field against a value.
func New(field, operator, value string) (Test, error) {
	t := Test{field: fields.NewFinder(field), value: []byte(value)}
	t.number, t.isNumber = decimal.Parse(t.value)
	switch operator {
	case "=":
		t.passing = equal
	case "!=":
		t.passing = less | greater | unlike
	case "<":
		t.passing = less
	case "<=":
		t.passing = less | equal
	case ">":
		t.passing = greater
	case ">=":
		t.passing = greater | equal
	default:
		return Test{}, fmt.Errorf("%.20q is none of =, !=, <, <=, > and >=", operator)
	}
	return t, nil
}

// Holds applies the test to a JSON object, which may also be empty or null.
func (t *Test) Holds(properties []byte) bool {
	found := t.field.In(properties)
	if len(found) == 0 {
		return false
	}
	switch found[0] {
	case 'n':
		return false
	case 't', 'f':
		return t.holdsForBoolean(found)
	case '"', '[', '{':
		return t.HoldsForText(fields.Text(found))
	}
	return t.HoldsForNumber(found)
}

func (t *Test) holdsForBoolean(word []byte) bool {
	if bytes.EqualFold(word, t.value) || t.isNumber && (t.number == 1 && word[0] == 't' || t.number == 0 && word[0] == 'f') {
		return t.passing&equal != 0
	}
	return t.passing&unlike != 0
}

// HoldsForText applies the test to a text. Only the same text equals it, so 06037 is not 6037.
// To be ordered against a number it must read as one: as text, 9 would be above 10, and n/a too.
func (t *Test) HoldsForText(text []byte) bool {
	if t.OrdersNumbers() {
		return t.HoldsForNumber(text)
	}
	return t.passing&outcomeOf(bytes.Compare(text, t.value)) != 0
}

// HoldsForNumber applies the test to a decimal number.
func (t *Test) HoldsForNumber(text []byte) bool {
	number, ok := decimal.Parse(text)
	if !ok || !t.isNumber {
		return t.passing&unlike != 0
	}
	order := cmp.Compare(number, t.number)
	if order == 0 && math.Abs(number) >= 1<<53 { // long integers may differ by less than a float64 shows
		a, errA := strconv.ParseInt(string(text), 10, 64)
		b, errB := strconv.ParseInt(string(t.value), 10, 64)
		if errA == nil && errB == nil {
			order = cmp.Compare(a, b)
		}
	}
	return t.passing&outcomeOf(order) != 0
}

// OrdersNumbers reports whether the test is one of <, <=, > and >= against a number.
func (t *Test) OrdersNumbers() bool { return t.isNumber && t.passing != equal && t.passing&unlike == 0 }

// Unreadable returns the property's text if that has a digit and yet fails for being no number, as 1,234.5 does.
func (t *Test) Unreadable(properties []byte) []byte {
	found := t.field.In(properties)
	if !t.OrdersNumbers() || len(found) == 0 || found[0] != '"' {
		return nil
	}
	text := fields.Text(found)
	if _, ok := decimal.Parse(text); ok || !bytes.ContainsFunc(text, unicode.IsDigit) {
		return nil
	}
	return text
}
