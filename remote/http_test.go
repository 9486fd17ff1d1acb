package remote_test

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"log"
	"net/http"
	"net/http/httptest"
	"strings"
	"sync/atomic"
	"testing"
	"time"

	"github.com/plumb/plumb/internal/testkit/rangetest"
	"github.com/plumb/plumb/remote"
)

var (
	content = bytes.Repeat([]byte("0123456789"), 10_000)
	quick   = &remote.Options{Attempts: 3, Backoff: time.Microsecond}
)

// serve returns a URL in which all that is secret says so.
func serve(t *testing.T, handler http.Handler) string {
	server := httptest.NewServer(handler)
	t.Cleanup(server.Close)
	return strings.Replace(server.URL, "//", "//secret:secret@", 1) + "/map.plumb?Signature=secret#secret"
}

func open(t *testing.T, url string, opts *remote.Options) *remote.Reader {
	t.Helper()
	r, err := readURL(t, url, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { r.Close() })
	return r
}

func reply(status int, headers ...string) http.HandlerFunc {
	return func(w http.ResponseWriter, _ *http.Request) {
		for i := 0; i < len(headers); i += 2 {
			w.Header().Set(headers[i], headers[i+1])
		}
		w.WriteHeader(status)
	}
}

func always(fault rangetest.Fault) http.Handler {
	return rangetest.Spoil(rangetest.Content(content, "a"), 1, fault)
}

func TestFailuresAreClearAndKeepSecrets(t *testing.T) {
	for name, c := range map[string]struct {
		handler  http.Handler
		is       error
		says     string
		requests int
	}{
		"missing":   {always(rangetest.Status(404)), fs.ErrNotExist, "404 Not Found", 1},
		"expired":   {always(rangetest.Status(403)), fs.ErrPermission, "may have expired", 1},
		"refused":   {always(rangetest.Status(400)), nil, "400 Bad Request", 1},
		"busy":      {always(rangetest.Status(503)), nil, "gave up at attempt 3: the server answered 503", 3},
		"hangs up":  {always(rangetest.HangUp), nil, "closed the connection", 3},
		"no body":   {reply(206, "Content-Range", "bytes 0-8191/100000"), nil, "cut off", 3},
		"no ranges": {http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { w.Write(content) }), remote.ErrNoRanges, "whole object", 1},
		"elsewhere": {reply(206, "Content-Range", "bytes 5-9/100"), remote.ErrNoRanges, "bytes 5-9/100", 1},
		"no size":   {reply(206, "Content-Range", "bytes */*"), remote.ErrNoRanges, "bytes */*", 1},
		"packed":    {reply(206, "Content-Range", "bytes 0-9/10", "Content-Encoding", "gzip"), remote.ErrNoRanges, "gzip", 1},
		"circle":    {reply(302, "Location", "/map.plumb?Signature=secret"), nil, "redirect", 11},
		"malformed": {reply(302, "Location", "/%zz?Signature=secret"), nil, "Location", 3},
	} {
		meter := &rangetest.Meter{Next: c.handler}
		_, err := readURL(t, serve(t, meter), quick)
		if err == nil || c.is != nil && !errors.Is(err, c.is) || errors.Is(err, io.EOF) {
			t.Errorf("%s: got %v, not %v", name, err, c.is)
		} else if text := err.Error(); !strings.Contains(text, c.says) || !strings.Contains(text, "/map.plumb: ") || strings.Contains(text, "secret") {
			t.Errorf("%s: %q should name the object, say %q and keep secrets", name, text, c.says)
		}
		if got := meter.Take().Requests; got != c.requests {
			t.Errorf("%s: %d requests, not %d", name, got, c.requests)
		}
	}
}

func TestAChangedObjectIsAnError(t *testing.T) {
	dated := func(day int) http.HandlerFunc {
		return func(w http.ResponseWriter, r *http.Request) {
			http.ServeContent(w, r, "", time.Date(2020, 1, day, 0, 0, 0, 0, time.UTC), bytes.NewReader(content))
		}
	}
	original := rangetest.Content(content, "a")
	for name, versions := range map[string][2]http.Handler{
		"tag":     {original, rangetest.Content(content, "b")},
		"date":    {dated(1), dated(2)},
		"size":    {original, rangetest.Content(content[1:], "a")},
		"shrunk":  {original, rangetest.Content(content[:100], "a")},
		"emptied": {original, rangetest.Content(nil, "a")},
	} {
		var now atomic.Int32
		r := open(t, serve(t, http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) { versions[now.Load()].ServeHTTP(w, r) })), quick)
		now.Store(1)
		if n, err := r.ReadAt(make([]byte, 10), 50_000); n != 0 || !errors.Is(err, remote.ErrChanged) {
			t.Errorf("%s: got %d bytes and %v", name, n, err)
		}
	}
}

func TestACutOffResponseIsResumed(t *testing.T) {
	r := open(t, serve(t, always(rangetest.CutOff)), quick)
	got, err := io.ReadAll(io.NewSectionReader(r, 0, r.Size()))
	if s := r.Stats(); err != nil || !bytes.Equal(got, content) || s.Bytes != r.Size() || s.Retries == 0 {
		t.Errorf("got %d bytes and %v, with %+v", len(got), err, s)
	}
}

func TestSmallObjects(t *testing.T) {
	for _, text := range []string{"", "short"} {
		whole := http.HandlerFunc(func(w http.ResponseWriter, _ *http.Request) { io.WriteString(w, text) })
		for _, handler := range []http.Handler{whole, rangetest.Content([]byte(text), "a")} {
			r := open(t, serve(t, handler), quick)
			if got, err := io.ReadAll(io.NewSectionReader(r, 0, r.Size())); err != nil || string(got) != text {
				t.Errorf("got %q and %v, not %q", got, err, text)
			}
		}
	}
}

func TestARedirectIsFollowedWithoutTheSignature(t *testing.T) {
	target := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
		if referer := r.Referer(); referer != "" {
			t.Errorf("the target was told of %s", referer)
		}
		rangetest.Content(content, "a").ServeHTTP(w, r)
	}))
	defer target.Close()
	r := open(t, serve(t, reply(307, "Location", target.URL)), quick)
	got := make([]byte, 3)
	if _, err := r.ReadAt(got, 50_004); err != nil || string(got) != "456" {
		t.Errorf("got %q and %v", got, err)
	}
}

func TestHTTPS(t *testing.T) {
	server := httptest.NewUnstartedServer(rangetest.Content(content, "a"))
	server.Config.ErrorLog = log.New(io.Discard, "", 0)
	server.StartTLS()
	defer server.Close()
	if _, err := readURL(t, server.URL, quick); err == nil || errors.As(err, new(*remote.PassingError)) {
		t.Errorf("an unknown certificate gave %v", err)
	}
	r, err := remote.NewReader(t.Context(), "map", remote.HTTP(server.Client(), server.URL), quick)
	if err != nil {
		t.Fatal(err)
	}
	defer r.Close()
	if r.Size() != int64(len(content)) || r.Version() != `"a"` {
		t.Errorf("size %d, version %s", r.Size(), r.Version())
	}
}

func TestMalformedURLKeepsItsSecret(t *testing.T) {
	if _, err := readURL(t, "http://127.0.0.1:port/a?secret", quick); err == nil || strings.Contains(err.Error(), "secret") {
		t.Errorf("a malformed URL gave %v", err)
	}
}

func readURL(t *testing.T, url string, opts *remote.Options) (*remote.Reader, error) {
	return remote.NewReader(t.Context(), url, remote.HTTP(nil, url), opts)
}
