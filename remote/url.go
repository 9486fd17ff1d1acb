package remote

import (
	"regexp"
	"strings"
	"sync"
)

// IsHTTP reports whether name starts with http:// or https://, in any case, as what [Open] takes does.
func IsHTTP(name string) bool {
	scheme, _, found := strings.Cut(name, "://")
	return found && (strings.EqualFold(scheme, "http") || strings.EqualFold(scheme, "https"))
}

// Redact returns a URL without the parts that may be secret: user, password, query and
// fragment. It takes a malformed one too, and leaves a file's path as it is.
func Redact(url string) string {
	scheme, rest, found := strings.Cut(url, "://")
	if !found {
		return url
	}
	if end := strings.IndexAny(rest, "?#"); end >= 0 {
		rest = rest[:end]
	}
	authority, _, _ := strings.Cut(rest, "/")
	return scheme + "://" + rest[strings.LastIndex(authority, "@")+1:]
}

// secrets matches a query, or a user and password, in a message that quotes a URL.
var secrets = sync.OnceValue(func() *regexp.Regexp { return regexp.MustCompile(`\?[^\s"]+|[^\s"/]+@`) })

// scrub returns err with no secrets in its text, even those of a URL that it was redirected to.
func scrub(err error) error { return scrubbed{err} }

type scrubbed struct{ cause error }

func (e scrubbed) Error() string { return secrets().ReplaceAllString(e.cause.Error(), "") }

func (e scrubbed) Unwrap() error { return e.cause }
