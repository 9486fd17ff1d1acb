package xlsx

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/plumb/plumb/internal/format/xmlscan"
)

// A format is what a cell's number format says that its number means. Its looks play no part.
type format struct {
	date, clock bool
	elapsed     bool  // a span of time, whose hours go past 24
	digits      uint8 // of a code that is padded with zeros, such as a postcode
}

func (w *Workbook) readStyles(s *xmlscan.Scanner) {
	custom := map[int]format{}
	for name := range s.Children() {
		isFormats := string(name) == "numFmts"
		if !isFormats && string(name) != "cellXfs" {
			continue
		}
		for range s.Children() {
			id, _ := strconv.Atoi(string(s.Attribute("numFmtId"))) // without one, General
			f, isCustom := custom[id]
			switch {
			case len(custom) == maxEntries || len(w.styles) == maxEntries:
				s.Stop(errEntries)
			case isFormats:
				custom[id] = parseFormat(string(s.Attribute("formatCode")))
			case isCustom:
				w.styles = append(w.styles, f)
			default:
				w.styles = append(w.styles, builtInFormat(id))
			}
		}
	}
}

// builtInFormat knows the dates of ECMA-376 part 1, 18.8.30, those for East Asia and Thailand too.
func builtInFormat(id int) format {
	switch {
	case id == 22 || id == 77:
		return format{date: true, clock: true}
	case id == 46 || id == 79:
		return format{elapsed: true}
	case 18 <= id && id <= 21, id == 32, id == 33, id == 45, id == 47, 75 <= id && id <= 80:
		return format{clock: true}
	case 14 <= id && id <= 17, 27 <= id && id <= 36, 50 <= id && id <= 58, 71 <= id && id <= 81:
		return format{date: true}
	}
	return format{}
}

// parseFormat reads the first section of a format's code.
func parseFormat(code string) (f format) {
	if 1 < len(code) && len(code) <= 20 && strings.Trim(code, "0") == "" {
		return format{digits: uint8(len(code))}
	}
	hasM := false // for months or minutes
	code = strings.ReplaceAll(strings.ToLower(code), "general", "")
	for code != "" && code[0] != ';' {
		c := code[0]
		code = code[1:]
		switch c {
		case '"':
			_, code, _ = strings.Cut(code, `"`)
		case '\\', '_', '*':
			code = code[min(1, len(code)):]
		case '[':
			var within string
			within, code, _ = strings.Cut(code, "]")
			f.elapsed = f.elapsed || within != "" && strings.Trim(within, "hms") == ""
		case 'y', 'd':
			f.date = true
		case 'h', 's':
			f.clock = true
		case 'm':
			hasM = true
		}
	}
	f.date = f.date || hasM && !f.clock && !f.elapsed
	return f
}

const (
	millisecondsInDay = 24 * 60 * 60 * 1000
	// lastSerial is the day after 9999-12-31, past which a spreadsheet shows no date.
	lastSerial = 2958466
)

// appendFormatted appends a date or time in ISO 8601, to the millisecond, or a padded code.
// It reports false if the value is to stay a number.
func (f format) appendFormatted(dst []byte, value float64, date1904 bool) ([]byte, bool) {
	milliseconds := int64(math.Round(value * millisecondsInDay))
	switch {
	case f.digits > 0 && value >= 0 && value < 1e15 && value == math.Trunc(value):
		return fmt.Appendf(dst, "%0*d", f.digits, int64(value)), true
	case !f.date && !f.clock && !f.elapsed, math.Abs(value) >= lastSerial:
		return dst, false
	case f.elapsed:
		return appendSpan(dst, milliseconds), true
	case value < 0:
		return dst, false
	case !f.date && milliseconds < millisecondsInDay:
		return appendSpan(dst, milliseconds), true
	}
	days := int(milliseconds / millisecondsInDay)
	switch {
	case date1904:
		dst = time.Date(1904, 1, 1+days, 0, 0, 0, 0, time.UTC).AppendFormat(dst, time.DateOnly)
	case days < 60: // the 1900 system counts a 29 February 1900, which never was
		dst = time.Date(1899, 12, 31+days, 0, 0, 0, 0, time.UTC).AppendFormat(dst, time.DateOnly)
	default:
		dst = time.Date(1899, 12, 30+days, 0, 0, 0, 0, time.UTC).AppendFormat(dst, time.DateOnly)
	}
	if inDay := milliseconds % millisecondsInDay; f.clock || inDay > 0 {
		dst = appendSpan(append(dst, 'T'), inDay)
	}
	return dst, true
}

func appendSpan(dst []byte, milliseconds int64) []byte {
	if milliseconds < 0 {
		dst, milliseconds = append(dst, '-'), -milliseconds
	}
	seconds := milliseconds / 1000
	dst = fmt.Appendf(dst, "%02d:%02d:%02d", seconds/3600, seconds/60%60, seconds%60)
	if milliseconds%1000 > 0 {
		dst = fmt.Appendf(dst, ".%03d", milliseconds%1000)
	}
	return dst
}
