package remote

import (
	"cmp"
	"crypto/tls"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"net"
	"net/http"
	"net/url"
	"strconv"
	"time"
)

// HTTP returns a Source for a URL. Its version is the ETag, or else the Last-Modified. If the
// server does not state the object's size with a range, a read at offset 0 makes a second request for it.
// A nil client stands for one that suits parallel reads.
func HTTP(client *http.Client, url string) Source {
	return (&webObject{client: cmp.Or(client, defaultClient), url: url}).fetch
}

// defaultClient speaks HTTP/1.1 alone. HTTP/2 would put all requests on one connection, which
// stores throttle, and on which a retry shares the fate of the request that stalled.
var defaultClient = &http.Client{
	Transport: &http.Transport{
		Proxy:               http.ProxyFromEnvironment,
		TLSNextProto:        map[string]func(string, *tls.Conn) http.RoundTripper{},
		MaxIdleConnsPerHost: 64,
		IdleConnTimeout:     time.Minute,
	},
	CheckRedirect: checkRedirect,
}

const maxRedirects = 10

var errRedirect = errors.New("a redirect was refused")

func checkRedirect(next *http.Request, via []*http.Request) error {
	next.Header.Del("Referer") // it would carry the signature to another host
	switch {
	case len(via) > maxRedirects:
		return fmt.Errorf("%w: there were over %d", errRedirect, maxRedirects)
	case via[len(via)-1].URL.Scheme == "https" && next.URL.Scheme != "https":
		return fmt.Errorf("%w: it leaves https", errRedirect)
	}
	return nil
}

// transportError takes the URL out of an error, and says whether it may pass.
func transportError(err error) error {
	if quoting, ok := errors.AsType[*url.Error](err); ok {
		err = quoting.Err
	}
	if errors.Is(err, io.EOF) {
		err = errors.New("the server closed the connection")
	}
	lookup, isLookup := errors.AsType[*net.DNSError](err)
	_, untrusted := errors.AsType[*tls.CertificateVerificationError](err)
	if isLookup && lookup.IsNotFound || untrusted || errors.Is(err, errRedirect) || errors.Is(err, http.ErrSchemeMismatch) {
		return scrub(err)
	}
	return &PassingError{Err: scrub(err)}
}

// statusError quotes nothing that the server wrote: stores echo the signature in their errors.
func statusError(reply *http.Response) error {
	answer := fmt.Sprintf("the server answered %d %s", reply.StatusCode, http.StatusText(reply.StatusCode))
	switch code := reply.StatusCode; {
	case code == http.StatusRequestedRangeNotSatisfiable:
		return ErrPastEnd
	case code == http.StatusNotFound || code == http.StatusGone:
		return fmt.Errorf("%w: %s", fs.ErrNotExist, answer)
	case code == http.StatusUnauthorized || code == http.StatusForbidden:
		return fmt.Errorf("%w: %s; a signed URL may have expired", fs.ErrPermission, answer)
	case code == http.StatusRequestTimeout || code == http.StatusTooManyRequests || code >= 500 && code != http.StatusNotImplemented:
		return &PassingError{errors.New(answer), retryAfter(reply.Header.Get("Retry-After"))}
	}
	return errors.New(answer)
}

// retryAfter reads seconds or a date. Anything else asks for no pause.
func retryAfter(header string) time.Duration {
	if seconds, err := strconv.ParseUint(header, 10, 32); err == nil {
		return time.Duration(seconds) * time.Second
	}
	if date, err := http.ParseTime(header); err == nil {
		return time.Until(date)
	}
	return 0
}
