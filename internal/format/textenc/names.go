package textenc

import (
	"fmt"
	"strings"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/charmap"
	"golang.org/x/text/encoding/htmlindex"
	"golang.org/x/text/encoding/simplifiedchinese"
)

// Lookup returns the encoding with a standard name (windows-1251, latin1, shift_jis),
// a code page number (1252, cp850, ANSI 1250) or a shapefile's spelling (88591).
func Lookup(label string) (encoding.Encoding, error) {
	name := strings.ToLower(strings.TrimSpace(strings.TrimPrefix(label, "\ufeff")))
	// IANA gives most encodings a second name, which starts with cs.
	for _, name := range []string{name, strings.TrimPrefix(name, "cs")} {
		if found := named(name); found != nil {
			return found, nil
		}
	}
	return nil, fmt.Errorf("unknown text encoding %q (try a name such as utf-8, windows-1252 or shift_jis)", strings.TrimSpace(label))
}

// named knows the names of the web's Encoding Standard, and of IANA's registry. Package
// ianaindex has the latter too, but builds a table of 54 KB whenever a program starts.
func named(name string) encoding.Encoding {
	if part, ok := numberAfter(name, "iso8859", "iso-8859", "iso_8859", "iso 8859", "8859"); ok {
		return onTheWeb("iso-8859-" + part)
	}
	if page, ok := numberAfter(name, "", "cp", "ansi", "oem", "ibm", "ms", "windows", "win", "ccsid"); ok {
		return codePage(strings.TrimLeft(page, "0"))
	}
	switch name {
	case "us", "iso646-us", "iso-ir-6", "ansi_x3.4-1986", "iso_646.irv:1991":
		return codePage("20127")
	case "utf16", "utf16le":
		return codePage("1200")
	case "utf16be":
		return codePage("1201")
	case "koi8u":
		return charmap.KOI8U
	case "tis620":
		return charmap.Windows874
	case "latin-9":
		return charmap.ISO8859_15
	case "latin8", "l8", "iso-celtic", "iso-ir-199", "iso_8859-14:1998":
		return charmap.ISO8859_14
	case "latin10", "l10", "iso-ir-226", "iso_8859-16:2001":
		return charmap.ISO8859_16
	case "iso_8859-6-e", "iso_8859-6-i":
		return charmap.ISO8859_6
	case "iso_8859-8-e", "iso_8859-8-i":
		return charmap.ISO8859_8
	case "iso_8859-10:1992":
		return charmap.ISO8859_10
	case "extended_unix_code_packed_format_for_japanese":
		return onTheWeb("euc-jp")
	case "hz-gb-2312":
		return simplifiedchinese.HZGB2312
	case "pc8codepage437":
		return charmap.CodePage437
	case "pc850multilingual":
		return charmap.CodePage850
	case "pcp852":
		return charmap.CodePage852
	case "pc-multilingual-850+euro":
		return charmap.CodePage858
	case "pc862latinhebrew":
		return charmap.CodePage862
	case "ebcdic-cp-us", "ebcdic-cp-ca", "ebcdic-cp-wt", "ebcdic-cp-nl":
		return charmap.CodePage037
	case "ebcdic-us-37+euro":
		return charmap.CodePage1140
	}
	return onTheWeb(name)
}

// numberAfter returns the digits of a name that has only a prefix and perhaps a separator before them.
func numberAfter(name string, prefixes ...string) (digits string, ok bool) {
	for _, prefix := range prefixes {
		digits, ok = strings.CutPrefix(name, prefix)
		if strings.IndexAny(digits, "-_ ") == 0 {
			digits = digits[1:]
		}
		if ok && digits != "" && strings.Trim(digits, "0123456789") == "" {
			return digits, true
		}
	}
	return "", false
}

// codePage returns the encoding that Windows or IBM gives a number.
func codePage(number string) encoding.Encoding {
	if found, ok := map[string]encoding.Encoding{
		"37": charmap.CodePage037, "437": charmap.CodePage437, "850": charmap.CodePage850, "852": charmap.CodePage852,
		"855": charmap.CodePage855, "858": charmap.CodePage858, "860": charmap.CodePage860, "862": charmap.CodePage862,
		"863": charmap.CodePage863, "865": charmap.CodePage865, "866": charmap.CodePage866,
		"1047": charmap.CodePage1047, "1140": charmap.CodePage1140,
	}[number]; ok {
		return found
	}
	if name, ok := map[string]string{
		"65001": "utf-8", "1200": "utf-16le", "1201": "utf-16be", "20127": "ascii", "367": "ascii", "819": "latin1",
		"932": "shift_jis", "936": "gbk", "950": "big5", "54936": "gb18030", "20932": "euc-jp",
		"10000": "macintosh", "10007": "x-mac-cyrillic", "20866": "koi8-r", "21866": "koi8-u",
		"28591": "iso-8859-1", "28592": "iso-8859-2", "28595": "iso-8859-5", "28597": "iso-8859-7", "28605": "iso-8859-15",
	}[number]; ok {
		return onTheWeb(name)
	}
	return onTheWeb("windows-" + number)
}

func onTheWeb(name string) encoding.Encoding {
	if found, err := htmlindex.Get(name); err == nil && found != encoding.Replacement {
		return found
	}
	return nil
}
