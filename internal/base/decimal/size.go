package decimal

import (
	"errors"
	"slices"
	"strconv"
	"strings"
	"unicode"
)

// A Size is a number of bytes, and the value of a flag. Every unit is a power of 1024, however it is spelt.
type Size int64

var sizeUnits = []string{"B", "KiB", "MiB", "GiB", "TiB"}

func (s *Size) Set(text string) error {
	number := strings.TrimRightFunc(text, unicode.IsLetter)
	unit := strings.ToUpper(text[len(number):])
	power := slices.IndexFunc(sizeUnits, func(known string) bool {
		return unit == strings.ToUpper(known) || unit == known[:1] || unit == known[:1]+"B" || unit == ""
	})
	value, ok := Parse([]byte(strings.TrimSpace(number)))
	value *= float64(int64(1) << (10 * max(power, 0)))
	if !ok || power < 0 || value < 0 || value > 1<<50 {
		return errors.New("give a size such as 64KiB, 512MiB or 2GiB")
	}
	*s = Size(value)
	return nil
}

// String gives at most one decimal.
func (s *Size) String() string {
	value, power := float64(*s), 0
	for ; value >= 1024 && power < len(sizeUnits)-1; power++ {
		value /= 1024
	}
	if value == 0 {
		return "0"
	}
	return strings.TrimSuffix(strconv.FormatFloat(value, 'f', 1, 64), ".0") + sizeUnits[power]
}

func (s *Size) Type() string { return "SIZE" }
