package plumb

import (
	"cmp"
	"encoding/json"
	"strconv"

	"github.com/plumb/plumb/internal/geom/cell"
)

// An ID names a feature. It is an integer or a text, and two IDs are equal (==)
// when their text is. The zero ID names nothing.
type ID struct {
	text  string
	n     int64
	isInt bool
}

// IntID returns the integer id n.
func IntID(n int64) ID { return ID{n: n, isInt: true} }

// ParseID returns the id whose text is s. It is an integer if s is the canonical
// form of one: "6037" is, "06037" and "+1" are not. The empty text gives the zero ID.
func ParseID(s string) ID {
	if s != "" && len(s) <= 20 && (s[0] == '-' || '0' <= s[0] && s[0] <= '9') {
		var canonical [20]byte
		if n, err := strconv.ParseInt(s, 10, 64); err == nil && string(strconv.AppendInt(canonical[:0], n, 10)) == s {
			return IntID(n)
		}
	}
	return ID{text: s}
}

// IsZero reports whether id names nothing.
func (id ID) IsZero() bool { return !id.isInt && id.text == "" }

// Int returns the id's value, and whether it is an integer.
func (id ID) Int() (int64, bool) { return id.n, id.isInt }

// String returns the id's text.
func (id ID) String() string {
	if id.isInt {
		return strconv.FormatInt(id.n, 10)
	}
	return id.text
}

// Compare orders ids: integers first, by value, then texts, by their bytes.
func (id ID) Compare(other ID) int {
	switch {
	case id.isInt && other.isInt:
		return cmp.Compare(id.n, other.n)
	case id.isInt:
		return -1
	case other.isInt:
		return 1
	}
	return cmp.Compare(id.text, other.text)
}

// MarshalJSON writes an integer as a number, a text as a string and the zero ID as null.
func (id ID) MarshalJSON() ([]byte, error) {
	switch {
	case id.isInt:
		return strconv.AppendInt(nil, id.n, 10), nil
	case id.text == "":
		return []byte("null"), nil
	}
	return json.Marshal(id.text)
}

// UnmarshalJSON reads a string or a number as its text, and null as the zero ID.
func (id *ID) UnmarshalJSON(data []byte) error {
	var text string
	if json.Unmarshal(data, &text) != nil {
		var number json.Number
		if err := json.Unmarshal(data, &number); err != nil {
			return err
		}
		text = number.String()
	}
	*id = ParseID(text)
	return nil
}

// MarshalText writes the id's text, so that an ID can be the key of a map in JSON.
func (id ID) MarshalText() ([]byte, error) { return []byte(id.String()), nil }

// UnmarshalText is ParseID.
func (id *ID) UnmarshalText(text []byte) error {
	*id = ParseID(string(text))
	return nil
}

func (id ID) owner() cell.Owner {
	if id.isInt {
		return cell.Owner{Int: id.n}
	}
	return cell.Owner{Text: []byte(id.text)}
}

// appendInt fills the new id in place: copying one that was just made stalls the processor.
func appendInt(dst []ID, n int64) []ID {
	dst = append(dst, ID{})
	dst[len(dst)-1].n, dst[len(dst)-1].isInt = n, true
	return dst
}

func idOf(o cell.Owner) ID {
	if len(o.Text) == 0 {
		return IntID(o.Int)
	}
	return ID{text: string(o.Text)}
}
