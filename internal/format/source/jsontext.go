package source

import (
	"iter"

	"github.com/plumb/plumb/internal/base"
	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/base/fields"
	"github.com/plumb/plumb/internal/format/jsonscan"
)

// JSONLimits are those of every map that is written in JSON.
var JSONLimits = &jsonscan.Limits{
	MaxBytes: base.MaxPropertiesBytes, TooLarge: ErrProperties,
	MaxDepth: base.MaxNesting, TooDeep: ErrNesting,
}

// Mended tells the user of what a scanner of JSON mends. It makes a Sink a jsonscan.Listener.
func (s *Sink) Mended(mend jsonscan.Mend, line int) {
	switch mend {
	case jsonscan.NotFinite:
		s.WarnOnce("line %d: NaN and Infinity are not JSON, and are read as null", line)
	case jsonscan.NotUTF8:
		s.AdviseOnce(advice.NameMapEncoding, "line %d: %w", line, ErrGuessedEncoding)
	}
}

// AppendName starts a member of the JSON object that dst ends in.
func AppendName(dst, name []byte) []byte {
	return append(AppendString(AppendKey(dst, nil), name), ':')
}

// Elements yields the elements of a JSON array that is valid and within JSONLimits.
func Elements(array []byte) iter.Seq[[]byte] {
	return func(yield func([]byte) bool) {
		s := jsonscan.OfText(array, JSONLimits)
		if !s.Take('[') {
			return
		}
		for i := 0; s.Next(i, ']'); i++ {
			if element := s.Source(); element == nil || !yield(element) {
				return
			}
		}
	}
}

// Member returns the value of a member of a valid JSON value, or nil if it has none or is no object.
func Member(object []byte, name string) []byte {
	if len(object) == 0 || object[0] != '{' {
		return nil
	}
	for found, value := range fields.Members(object) {
		if string(found) == name {
			return value
		}
	}
	return nil
}
