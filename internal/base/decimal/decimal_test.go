package decimal

import (
	"math"
	"math/rand/v2"
	"regexp"
	"strconv"
	"strings"
	"testing"
)

var plain = regexp.MustCompile(`^-?[0-9]+(\.[0-9]+)?$`)

func checkAgainstStrconv(t *testing.T, s string) {
	t.Helper()
	want, err := strconv.ParseFloat(s, 64)
	wantOK := err == nil && strings.Trim(s, "0123456789+-.eE") == ""
	got, ok := Parse([]byte(s))
	if ok != wantOK || ok && math.Float64bits(got) != math.Float64bits(want) {
		t.Fatalf("Parse(%q) = %v, %v; want %v, %v", s, got, ok, want, wantOK)
	}
	for _, after := range []string{",", "\n5.5", "7"} {
		var text [Window]byte
		copy(text[:], s+after)
		got, ok := Field(&text, len(s))
		if ok && (!wantOK || math.Float64bits(got) != math.Float64bits(want)) || !ok && after != "7" && len(s) < 20 && plain.MatchString(s) {
			t.Fatalf("Field(%q) = %v, %v; want %v, %v", s, got, ok, want, wantOK)
		}
	}
}

func TestParseRoundsAsStrconvDoes(t *testing.T) {
	random := rand.New(rand.NewPCG(1, 2))
	for range 200_000 {
		digits := strconv.FormatUint(random.Uint64()>>random.IntN(64), 10)
		point := random.IntN(len(digits) + 1)
		checkAgainstStrconv(t, digits[:point]+"."+digits[point:])
		checkAgainstStrconv(t, "-"+digits)
		checkAgainstStrconv(t, "-"+digits[:point]+"."+digits[point:])

		// Halfway between two floats, and just to each side.
		tie := strconv.FormatUint(1<<52|random.Uint64()>>12, 10)
		for _, fraction := range []string{".5", ".499", ".501"} {
			checkAgainstStrconv(t, tie+fraction)
		}
	}
}

func TestAppendParsesBack(t *testing.T) {
	for _, f := range []float64{0, math.Copysign(0, -1), 0.1, -180, 1e-7, 5e-324, 1e21, math.MaxFloat64} {
		text := Append(nil, f)
		if got, ok := Parse(text); !ok || math.Float64bits(got) != math.Float64bits(f) || len(text) > 24 {
			t.Errorf("%v was written as %s and read as %v", f, text, got)
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, s := range []string{"", "-", "-0", "-0.0", "1.", ".5", "+1", "1e5", "1e999", "5e-324", "NaN", "Inf", "0x10", "1_0",
		"1.5\x00", "1.2\xb0", "9007199254740993", "9999999999999999999", "99999999999999999999", "0.1234567890123456789", "1.12345678"} {
		f.Add(s)
	}
	f.Fuzz(checkAgainstStrconv)
}
