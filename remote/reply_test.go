package remote_test

import (
	"bytes"
	"errors"
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"

	"github.com/plumb/plumb/internal/testkit/rangetest"
	"github.com/plumb/plumb/remote"
)

// A quirk changes the nth request, from 0, before it is served, or the headers of its reply.
type quirk struct {
	request func(n int64, asked http.Header)
	reply   func(n int64, sent http.Header)
}

func (q quirk) on(next http.Handler) http.Handler {
	var count atomic.Int64
	return http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		n, recorded := count.Add(1)-1, httptest.NewRecorder()
		if q.request != nil {
			q.request(n, r.Header)
		}
		next.ServeHTTP(recorded, r)
		for name, values := range recorded.Header() {
			w.Header()[name] = values
		}
		if q.reply != nil {
			q.reply(n, w.Header())
		}
		w.WriteHeader(recorded.Code)
		w.Write(recorded.Body.Bytes())
	})
}

func inTurn(name string, values ...string) quirk {
	return quirk{reply: func(n int64, h http.Header) { h.Set(name, values[int(n)%len(values)]) }}
}

func ignoresRange(at int64) quirk {
	return quirk{request: func(n int64, h http.Header) {
		if n == at {
			h.Del("Range")
		}
	}}
}

func hideSize(from int64) func(int64, http.Header) {
	return func(n int64, h http.Header) {
		if part, _, ok := strings.Cut(h.Get("Content-Range"), "/"); ok && n >= from {
			h.Set("Content-Range", part+"/*")
		}
	}
}

func TestLawfulRepliesAreRead(t *testing.T) {
	object := fmt.Appendf(nil, "%x", bytes.Repeat([]byte("a period of 29 is no multiple"), 20_000))
	for name, c := range map[string]struct {
		quirk
		requests int // to open, and to read in two places
	}{
		"as usual":           {quirk{}, 3},
		"upload's coding":    {inTurn("Content-Encoding", "aws-chunked", "AWS-Chunked, identity", ""), 3},
		"weak tag":           {inTurn("ETag", `"v1"`, `W/"v1"`), 3},
		"weak tag first":     {inTurn("ETag", `W/"v1"`, `"v1"`, `v1`), 3},
		"tag left out":       {inTurn("ETag", `"v1"`, ""), 3},
		"first whole":        {ignoresRange(0), 3},
		"later whole":        {ignoresRange(2), 4},
		"size stated once":   {quirk{reply: hideSize(1)}, 3},
		"size never stated":  {quirk{reply: hideSize(0)}, 4},
		"size by whole only": {quirk{ignoresRange(1).request, hideSize(0)}, 4},
		"date for tag": {quirk{reply: func(n int64, h http.Header) {
			h.Set("Last-Modified", "Wed, 01 Jan 2020 00:00:00 GMT")
			if n == 1 {
				h.Del("ETag")
			}
		}}, 3},
		"unit in capitals": {quirk{reply: func(_ int64, h http.Header) { h.Set("Content-Range", strings.ToUpper(h.Get("Content-Range"))) }}, 3},
		"whole slices": {quirk{request: func(_ int64, h http.Header) {
			var first, last int
			fmt.Sscanf(h.Get("Range"), "bytes=%d-%d", &first, &last)
			h.Set("Range", fmt.Sprintf("bytes=%d-%d", first/70_001*70_001, last+5))
		}}, 3},
	} {
		var requests atomic.Int64
		handler := c.on(rangetest.Content(object, "v1"))
		r, err := readURL(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			requests.Add(1)
			handler.ServeHTTP(w, r)
		})), quick)
		if err != nil {
			t.Errorf("%s: %v", name, err)
			continue
		}
		for _, off := range []int{3, 500_000, len(object) - 100} {
			got := make([]byte, 100)
			if _, err := r.ReadAt(got, int64(off)); err != nil || !bytes.Equal(got, object[off:][:100]) {
				t.Errorf("%s: at %d, got %q and %v", name, off, got, err)
			}
		}
		if r.Size() != int64(len(object)) || r.Version() != `"v1"` || requests.Load() != int64(c.requests) {
			t.Errorf("%s: %d bytes of version %s, in %d requests", name, r.Size(), r.Version(), requests.Load())
		}
		r.Close()
	}
}

func TestQuirksHideNoFault(t *testing.T) {
	noRanges := func(_ int64, h http.Header) { h.Del("Range") }
	for name, c := range map[string]struct {
		quirk
		is      error
		retries int64
	}{
		"another weak tag":      {inTurn("ETag", `W/"v1"`, `W/"v2"`), remote.ErrChanged, 0},
		"compressed upload":     {inTurn("Content-Encoding", "", "aws-chunked,gzip"), remote.ErrNoRanges, 0},
		"offers ranges in vain": {quirk{request: noRanges}, remote.ErrNoRanges, 2},
		"has no ranges":         {quirk{noRanges, func(_ int64, h http.Header) { h.Del("Accept-Ranges") }}, remote.ErrNoRanges, 0},
	} {
		r := open(t, serve(t, c.on(rangetest.Content(content, "v1"))), quick)
		if _, err := r.ReadAt(make([]byte, 10), 50_000); !errors.Is(err, c.is) || r.Stats().Retries != c.retries {
			t.Errorf("%s: got %v after %d retries", name, err, r.Stats().Retries)
		}
	}
}
