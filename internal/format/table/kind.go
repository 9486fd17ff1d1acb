package table

import (
	"bytes"
	"strconv"
)

// A Kind is a set of the sorts of JSON value that a column has.
type Kind uint8

const (
	Integer     Kind = 1 << iota // one that a float64 holds exactly
	LongInteger                  // any other that an int64 holds
	Real
	Boolean
	String
	Other // an array, an object or a number out of range
)

// Narrowest returns the one kind that loses none of k's values: Integer for an int64,
// Real for a float64, Boolean, String, or else Other. A column of nulls is String.
func (k Kind) Narrowest() Kind {
	switch {
	case k&^String == 0:
		return String
	case k == Boolean:
		return Boolean
	case k&^(Integer|LongInteger) == 0:
		return Integer
	case k&^(Integer|Real) == 0:
		return Real
	}
	return Other
}

// Scalar is Narrowest for a table that has no columns of JSON, and holds such values as text.
func (k Kind) Scalar() Kind {
	if narrowest := k.Narrowest(); narrowest != Other {
		return narrowest
	}
	return String
}

// KindOf returns the kind of a valid JSON value, which is none for null.
func KindOf(value []byte) Kind {
	switch value[0] {
	case 'n':
		return 0
	case 't', 'f':
		return Boolean
	case '"':
		return String
	case '[', '{':
		return Other
	}
	if bytes.ContainsAny(value, ".eE") {
		if _, err := strconv.ParseFloat(string(value), 64); err == nil {
			return Real
		}
		return Other
	}
	n, err := strconv.ParseInt(string(value), 10, 64)
	switch {
	case err != nil:
		return Other
	case -1<<53 <= n && n <= 1<<53:
		return Integer
	}
	return LongInteger
}
