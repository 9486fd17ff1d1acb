package join

import (
	"math"
	"strconv"
	"strings"
	"time"

	"github.com/plumb/plumb/internal/base/decimal"
)

// mostSeconds keeps a number within what a time.Time holds.
const mostSeconds = 4e18

// parseMoment reads seconds from any fixed moment, or a time as in ISO 8601.
func parseMoment(text string) (time.Time, bool) {
	if t, ok := parseSeconds(text); ok {
		return t, true
	}
	return parseISO(text)
}

func parseSeconds(text string) (time.Time, bool) {
	// A float64 would turn the .1 of a Unix time into .0999999, so plain digits are read apart.
	wholeText, fraction, _ := strings.Cut(text, ".")
	if isDigits(wholeText) && (fraction == "" || isDigits(fraction)) {
		whole, err := strconv.ParseInt(wholeText, 10, 64)
		nanoseconds := int64(0)
		for i := range 9 {
			nanoseconds *= 10
			if i < len(fraction) {
				nanoseconds += int64(fraction[i] - '0')
			}
		}
		return time.Unix(whole, nanoseconds), err == nil && whole < mostSeconds
	}
	if len(text) > 4 && text[4] == '-' && isDigits(text[:4]) { // a date
		return time.Time{}, false
	}
	seconds, ok := decimal.Parse([]byte(strings.Replace(text, ",", ".", 1)))
	if !ok || math.Abs(seconds) >= mostSeconds {
		return time.Time{}, false
	}
	whole, part := math.Modf(seconds)
	return time.Unix(int64(whole), int64(math.Round(part*1e6))*1e3), true
}

func isDigits(text string) bool {
	for i := range len(text) {
		if text[i] < '0' || text[i] > '9' {
			return false
		}
	}
	return text != ""
}

// parseISO also takes what databases write: a space for the T, and one before the zone. A time
// with no zone is in UTC.
func parseISO(text string) (time.Time, bool) {
	const date = len(time.DateOnly)
	if len(text) > date && text[date] == 'T' && text[len(text)-1] == 'Z' {
		if t, err := time.Parse(time.RFC3339, text); err == nil {
			return t, true
		}
	}
	text = strings.TrimSuffix(strings.ToUpper(text), "UTC")
	text = strings.ReplaceAll(strings.Replace(text, " ", "T", 1), " ", "")
	clock := strings.IndexByte(text, 'T')
	if clock < 0 {
		t, err := time.Parse(time.DateOnly, text)
		return t, err == nil
	}
	zone := ""
	if at := strings.IndexAny(text[clock:], "Z+-"); at >= 0 {
		switch len(text) - clock - at {
		case len("+01"):
			zone = "Z07"
		case len("+0100"):
			zone = "Z0700"
		default:
			zone = "Z07:00"
		}
	}
	for _, layout := range [...]string{"2006-01-02T15:04:05", "2006-01-02T15:04", "20060102T150405", "20060102T1504"} {
		if t, err := time.Parse(layout+zone, text); err == nil {
			return t.UTC(), true // a zone of its own would be kept alive with each mover
		}
	}
	return time.Time{}, false
}
