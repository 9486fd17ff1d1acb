package shapefile

import (
	"strings"
	"unicode/utf8"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"

	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/textenc"
)

// languageDrivers lists, for each code page, the values of a .dbf's language byte that stand for it.
// 0x03 and 0x57 ("ANSI") are left out: many writers set them whatever they write, UTF-8 too.
var languageDrivers = [...]struct{ page, values string }{
	{"437", "\x01\x09\x0b\x0d\x0f\x11\x15\x18\x19\x1b"}, {"850", "\x02\x0a\x0e\x10\x12\x14\x16\x1a\x1d\x25\x37"},
	{"852", "\x1f\x22\x23\x40\x64\x87"}, {"860", "\x24"}, {"863", "\x1c\x6c"}, {"865", "\x08\x17\x66"}, {"866", "\x26\x65"},
	{"874", "\x50\x7c"}, {"932", "\x13\x7b"}, {"936", "\x4d\x7a"}, {"949", "\x4e\x79"}, {"950", "\x4f\x78"},
	{"1250", "\xc8"}, {"1251", "\xc9"}, {"1252", "\x58\x59"}, {"1253", "\xcb"}, {"1254", "\xca"}, {"1255", "\x7d"},
	{"1256", "\x7e"}, {"1257", "\xcc"}, {"10000", "\x04"}, {"10007", "\x96"},
}

// A textDecoder turns the text of a .dbf into UTF-8.
type textDecoder struct {
	decoder *encoding.Decoder // nil for UTF-8, stated or guessed
	stated  bool
	sink    *source.Sink
}

func newTextDecoder(codePage string, languageDriver byte, sink *source.Sink) textDecoder {
	d := textDecoder{sink: sink}
	var found encoding.Encoding
	if codePage = strings.TrimSpace(codePage); codePage != "" {
		var err error
		if found, err = textenc.Lookup(codePage); err != nil {
			sink.WarnOnce("the .cpg file is ignored: %v", err)
		}
	}
	for _, drivers := range languageDrivers {
		if found == nil && strings.IndexByte(drivers.values, languageDriver) >= 0 {
			found, _ = textenc.Lookup(drivers.page)
		}
	}
	if d.stated = found != nil; d.stated && found != unicode.UTF8 {
		d.decoder = found.NewDecoder()
	}
	return d
}

func (d textDecoder) decode(text []byte) []byte {
	if d.decoder != nil && !isASCII(text) {
		if decoded, err := d.decoder.Bytes(text); err == nil {
			return decoded
		}
	}
	if utf8.Valid(text) {
		return text
	}
	// A field's width counts bytes, so it may cut a character in two.
	for cut := len(text) - 1; cut >= max(len(text)-utf8.UTFMax+1, 0); cut-- {
		if whole := text[:cut]; !utf8.FullRune(text[cut:]) && utf8.Valid(whole) && (d.stated || !isASCII(whole)) {
			return whole
		}
	}
	d.sink.WarnOfGuess()
	return textenc.AppendRepaired(nil, text)
}

func isASCII(text []byte) bool {
	for _, c := range text {
		if c >= utf8.RuneSelf {
			return false
		}
	}
	return true
}
