package store

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"net/http"
	"os"
	"path/filepath"
	"testing"
	"time"

	"github.com/plumb/plumb/beam/internal/s3test"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/remote"
)

var content = bytes.Repeat([]byte("0123456789"), 30_000)

func open(t *testing.T, name string, opts *remote.Options) *Object {
	t.Helper()
	o, err := Open(t.Context(), name, opts)
	if err != nil {
		t.Fatal(err)
	}
	t.Cleanup(func() { o.Close() })
	return o
}

func TestParse(t *testing.T) {
	for _, c := range []struct {
		name   string
		folder Folder
		key    string
	}{
		{"s3://maps/a.plumb", Folder{Bucket: "s3://maps"}, "a.plumb"},
		{"gs://maps/2026/*/part-*.csv", Folder{Bucket: "gs://maps", Path: "2026/"}, "*/part-*.csv"},
		{"s3://maps/out/?endpoint=http://127.0.0.1/*", Folder{"s3://maps", "out/", "?endpoint=http://127.0.0.1/*"}, ""},
		{"file:///data/a b.csv", Folder{Path: "/data/"}, "a b.csv"},
	} {
		if folder, key, err := Parse(c.name); err != nil || folder != c.folder || key != c.key {
			t.Errorf("%s: got %+v, %q, %v", c.name, folder, key, err)
		}
	}
}

func TestFaultsOfS3Pass(t *testing.T) {
	s3 := s3test.Start(t, func(store http.Handler) http.Handler { return testkit.Spoil(store, 2, testkit.PassingFaults...) })
	o := open(t, s3.Put("a", content), &remote.Options{Attempts: 100, Backoff: time.Microsecond, Stall: 200 * time.Millisecond, Memory: 1})
	var got bytes.Buffer
	_, err := io.CopyBuffer(struct{ io.Writer }{&got}, io.NewSectionReader(o, 0, o.Size()), make([]byte, 32<<10))
	if err != nil || !bytes.Equal(got.Bytes(), content) || o.Stats().Retries < 5 {
		t.Errorf("got %d bytes and %v, with %+v", got.Len(), err, o.Stats())
	}
}

func TestFailuresOfS3End(t *testing.T) {
	for name, c := range map[string]struct {
		fault    testkit.Fault
		is       error
		requests int
	}{
		"missing":   {testkit.Status(404), fs.ErrNotExist, 1},
		"forbidden": {testkit.Status(403), nil, 1},
		"busy":      {testkit.Status(503), nil, 2},
		"no ranges": {ignoreRange, remote.ErrNoRanges, 1},
	} {
		var meter testkit.Meter
		s3 := s3test.Start(t, func(store http.Handler) http.Handler {
			meter.Next = testkit.Spoil(store, 1, c.fault)
			return &meter
		})
		_, err := Open(t.Context(), s3.Put("a", content), &remote.Options{Attempts: 2, Backoff: time.Microsecond})
		if requests := meter.Take().Requests; err == nil || c.is != nil && !errors.Is(err, c.is) || requests != c.requests {
			t.Errorf("%s: got %v after %d requests", name, err, requests)
		}
	}
}

func TestAReplacedObjectIsAnError(t *testing.T) {
	s3 := s3test.Start(t, nil)
	path, day := filepath.Join(t.TempDir(), "a"), time.Date(2020, 1, 1, 0, 0, 0, 0, time.UTC)
	putFile := func(_ string, content []byte) string {
		day = day.AddDate(0, 0, 1)
		if err := errors.Join(os.WriteFile(path, content, 0o600), os.Chtimes(path, day, day)); err != nil {
			t.Fatal(err)
		}
		return path
	}
	for _, put := range []func(string, []byte) string{s3.Put, putFile} {
		for _, replacement := range [][]byte{bytes.Repeat([]byte("x"), len(content)), content[:100]} {
			o := open(t, put("a", content), nil)
			put("a", replacement)
			if _, err := o.ReadAt(make([]byte, 10), 200_000); !errors.Is(err, remote.ErrChanged) {
				t.Errorf("%s, replaced by %d bytes: got %v", o.Name(), len(replacement), err)
			}
		}
	}
}

func ignoreRange(w http.ResponseWriter, r *http.Request, next http.Handler) {
	r.Header.Del("Range")
	next.ServeHTTP(w, r)
}

func TestOneWholeReplyAmongRangesPasses(t *testing.T) {
	serve := func(w http.ResponseWriter, r *http.Request, next http.Handler) { next.ServeHTTP(w, r) }
	s3 := s3test.Start(t, func(store http.Handler) http.Handler { return testkit.Spoil(store, 1, serve, ignoreRange) })
	o, got := open(t, s3.Put("a", content), &remote.Options{Backoff: time.Microsecond}), make([]byte, 3)
	if _, err := o.ReadAt(got, 200_004); err != nil || string(got) != "456" || o.Stats().Retries != 1 {
		t.Errorf("got %q and %v, with %+v", got, err, o.Stats())
	}
}
