package geomtext

import (
	"strings"
	"testing"

	"github.com/paulmach/orb"

	"github.com/plumb/plumb/internal/format/source"
)

const digits = "0101000000000000000000F03F0000000000000040"

func TestEverySpellingOfAPoint(t *testing.T) {
	for text, system := range map[string]string{
		" POINT (1 2) ": "", "POINT\u00a0(1\u00a02)": "", "SRID=28992;POINT(1 2)": "EPSG:28992",
		digits: "", "0x" + digits: "", `\x` + digits: "", `\\x` + strings.ToLower(digits): "",
		"0101000020E6100000" + digits[10:]: "EPSG:4326",
	} {
		var sink source.Sink
		if got, err := new(Decoder).Decode([]byte(text), &sink); err != nil || got != (orb.Point{1, 2}) || sink.CRS != system {
			t.Errorf("%q: got %v in %q, %v", text, got, sink.CRS, err)
		}
	}
}

func TestDamagedHexadecimalIsNamed(t *testing.T) {
	for _, text := range []string{digits[:21], digits[:20] + "zz", `\N`} {
		if _, err := new(Decoder).Decode([]byte(text), nil); err == nil || !strings.Contains(err.Error(), "hexadecimal WKB") {
			t.Errorf("%q: got %v", text, err)
		}
	}
}
