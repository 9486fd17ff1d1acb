package remote

import (
	"context"
	"errors"
	"fmt"
	"io"
	"net/http"
	"strings"
	"sync/atomic"

	"github.com/plumb/plumb/internal/base"
)

// maxLeadIn is the most bytes before a range that are read and dropped, when a cache sends the whole slice that it holds.
const maxLeadIn = 16 << 20

// A webObject is the object at a URL, and what its server has shown so far.
type webObject struct {
	client *http.Client
	url    string

	sentRange atomic.Bool
	size      atomic.Int64 // as last stated; 0 until then
}

// fetch is a Source.
func (o *webObject) fetch(ctx context.Context, off, length int64) (Response, error) {
	if ctx == nil {
		return Response{}, base.NilArgument("remote.HTTP", "ctx")
	}
	reply, err := o.get(ctx, fmt.Sprintf("%d-%d", off, off+length-1))
	if err != nil {
		return Response{}, err
	}
	size, err := o.accept(reply, off, length)
	if err == nil && size == unknown {
		size, err = o.unstatedSize(ctx, off, versionOf(reply))
	}
	if err != nil {
		reply.Body.Close()
		return Response{}, err
	}
	o.size.Store(size)
	return Response{reply.Body, size, versionOf(reply)}, nil
}

func (o *webObject) get(ctx context.Context, byteRange string) (*http.Response, error) {
	request, err := http.NewRequestWithContext(ctx, http.MethodGet, o.url, nil)
	if err != nil || !IsHTTP(o.url) || request.URL.Host == "" {
		return nil, errors.New("not a valid http or https URL") // err would quote it
	}
	request.Header.Set("Range", "bytes="+byteRange)
	request.Header.Set("Accept-Encoding", "identity")
	reply, err := o.client.Do(request)
	if err != nil {
		return nil, transportError(err)
	}
	return reply, nil
}

// accept sees that the body of a reply goes on with the object's own bytes from off. It returns
// the object's size, which may be unknown.
func (o *webObject) accept(reply *http.Response, off, length int64) (int64, error) {
	stated, coding := reply.Header.Get("Content-Range"), compression(reply)
	switch {
	case reply.StatusCode != http.StatusOK && reply.StatusCode != http.StatusPartialContent:
		return 0, statusError(reply)
	case coding != "":
		return 0, o.noRange(reply, fmt.Sprintf("it sends the object encoded as %q", coding))
	case reply.StatusCode == http.StatusOK && stated == "":
		return o.acceptWhole(reply, off)
	}
	sent, ok := parseContentRange(stated)
	if !ok || sent.first > off || sent.last < off || off-sent.first > maxLeadIn {
		return 0, fmt.Errorf("%w: asked for bytes %d-%d, it sends %q", ErrNoRanges, off, off+length-1, stated)
	}
	o.sentRange.Store(true)
	if _, err := io.CopyN(io.Discard, reply.Body, off-sent.first); err != nil {
		return 0, cutOff(err)
	}
	return sent.size, nil
}

func (o *webObject) acceptWhole(reply *http.Response, off int64) (int64, error) {
	if off == 0 && reply.ContentLength >= 0 { // its start will do
		return reply.ContentLength, nil
	} else if reply.ContentLength == 0 {
		return 0, ErrPastEnd
	}
	return 0, o.noRange(reply, "it sends the whole object; download that, or serve it from elsewhere")
}

// noRange is the error for a reply that is of no use. Any server may ignore any one Range, as caches
// do while they fill. So that is a passing fault in a server that has sent ranges, or says that it can.
func (o *webObject) noRange(reply *http.Response, instead string) error {
	err := fmt.Errorf("%w: %s", ErrNoRanges, instead)
	able := o.sentRange.Load() || strings.EqualFold(reply.Header.Get("Accept-Ranges"), "bytes")
	if able && reply.StatusCode == http.StatusOK {
		return &PassingError{Err: err}
	}
	return err
}

// unstatedSize gives the size for a range that came with none. A Reader starts at 0, and there
// it is learnt anew, by asking for the last byte.
func (o *webObject) unstatedSize(ctx context.Context, off int64, version string) (int64, error) {
	if size := o.size.Load(); off > 0 && size > 0 {
		return size, nil
	}
	reply, err := o.get(ctx, "-1")
	if err != nil {
		return 0, err
	}
	defer reply.Body.Close()
	sent, isRange := parseContentRange(reply.Header.Get("Content-Range"))
	switch status := reply.StatusCode; {
	case status != http.StatusOK && status != http.StatusPartialContent && status != http.StatusRequestedRangeNotSatisfiable:
		return 0, statusError(reply)
	case versionsDiffer(version, versionOf(reply)):
		return 0, &PassingError{Err: ErrChanged}
	case isRange && sent.size != unknown:
		return sent.size, nil
	case isRange:
		return sent.last + 1, nil
	case status == http.StatusOK && reply.ContentLength > 0 && compression(reply) == "":
		return reply.ContentLength, nil
	}
	return 0, o.noRange(reply, "it does not tell the object's size")
}
