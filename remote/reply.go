package remote

import (
	"cmp"
	"net/http"
	"strconv"
	"strings"
)

// unknown stands for a number that a reply does not state.
const unknown = -1

// A contentRange is that header of a reply.
type contentRange struct{ first, last, size int64 }

// parseContentRange reads "bytes 0-9/100", "bytes 0-9/*" or "bytes */100" (RFC 9110, section 14.4).
func parseContentRange(text string) (_ contentRange, ok bool) {
	rest, isBytes := strings.CutPrefix(strings.ToLower(text), "bytes")
	part, whole, _ := strings.Cut(strings.TrimLeft(rest, " ="), "/")
	ok = isBytes
	number := func(digits string) int64 {
		n, err := strconv.ParseUint(digits, 10, 62)
		ok = ok && err == nil
		return int64(n)
	}
	r := contentRange{unknown, unknown, unknown}
	if part != "*" {
		first, last, _ := strings.Cut(part, "-")
		r.first, r.last = number(first), number(last)
	}
	if whole != "*" || part == "*" {
		r.size = number(whole)
	}
	return r, ok && r.first <= r.last && (r.size == unknown || r.last < r.size)
}

// compression returns the first coding that a reply's body is in, or "" if it has the object's own bytes.
func compression(reply *http.Response) string {
	for coding := range strings.SplitSeq(strings.Join(reply.Header.Values("Content-Encoding"), ","), ",") {
		// aws-chunked is how an object was uploaded. S3 drops the word, and stores like it have kept it.
		coding = strings.ToLower(strings.TrimSpace(coding))
		if coding != "" && coding != "identity" && coding != "aws-chunked" {
			return coding
		}
	}
	return ""
}

func versionOf(reply *http.Response) string {
	return cmp.Or(reply.Header.Get("ETag"), reply.Header.Get("Last-Modified"))
}

// strongForm takes the mark off a weak ETag. A cache on the way may add it to some replies and not to others.
func strongForm(version string) string { return strings.TrimPrefix(version, "W/") }

// versionsDiffer reports whether two versions show a change. A cache may leave the ETag out
// of a reply, and neither a date nor nothing can be compared with a tag.
func versionsDiffer(a, b string) bool {
	dateA, errA := http.ParseTime(a)
	dateB, errB := http.ParseTime(b)
	switch {
	case errA == nil && errB == nil:
		return !dateA.Equal(dateB)
	case errA == nil || errB == nil || a == "" || b == "":
		return false
	}
	return strings.Trim(strongForm(a), `"`) != strings.Trim(strongForm(b), `"`)
}
