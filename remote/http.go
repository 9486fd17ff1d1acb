package remote

import (
	"cmp"
	"context"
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

	"github.com/plumb/plumb/internal/base"
)

// HTTP returns a Source for a URL. Its version is the ETag, or else the Last-Modified.
// A nil client stands for one that suits parallel reads.
func HTTP(client *http.Client, url string) Source {
	client = cmp.Or(client, defaultClient)
	return func(ctx context.Context, off, length int64) (Response, error) {
		if ctx == nil {
			return Response{}, base.NilArgument("remote.HTTP", "ctx")
		}
		request, err := http.NewRequestWithContext(ctx, http.MethodGet, url, nil)
		if err != nil || !IsHTTP(url) || request.URL.Host == "" {
			return Response{}, errors.New("not a valid http or https URL") // err would quote it
		}
		request.Header.Set("Range", fmt.Sprintf("bytes=%d-%d", off, off+length-1))
		request.Header.Set("Accept-Encoding", "identity")
		reply, err := client.Do(request)
		if err != nil {
			return Response{}, transportError(err)
		}
		size, err := objectSize(reply, off, length)
		if err != nil {
			reply.Body.Close()
			return Response{}, err
		}
		return Response{reply.Body, size, cmp.Or(reply.Header.Get("ETag"), reply.Header.Get("Last-Modified"))}, nil
	}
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

// objectSize checks that the body of a reply is the object's own bytes from off on.
func objectSize(reply *http.Response, off, length int64) (int64, error) {
	if reply.StatusCode != http.StatusOK && reply.StatusCode != http.StatusPartialContent {
		return 0, statusError(reply)
	}
	if coding := reply.Header.Get("Content-Encoding"); coding != "" && coding != "identity" {
		return 0, fmt.Errorf("%w: it sends the object encoded as %q", ErrNoRanges, coding)
	}
	if reply.StatusCode == http.StatusOK {
		if off == 0 && 0 <= reply.ContentLength && reply.ContentLength <= length {
			return reply.ContentLength, nil // the range was the whole
		} else if reply.ContentLength == 0 {
			return 0, ErrPastEnd
		}
		return 0, fmt.Errorf("%w: it sends the whole object; download that, or serve it from elsewhere", ErrNoRanges)
	}
	var first, last, size int64
	stated := reply.Header.Get("Content-Range")
	if _, err := fmt.Sscanf(stated, "bytes %d-%d/%d", &first, &last, &size); err != nil || first != off || last < first || last >= size {
		return 0, fmt.Errorf("%w: asked for bytes %d-%d, it sends %q", ErrNoRanges, off, off+length-1, stated)
	}
	return size, nil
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
