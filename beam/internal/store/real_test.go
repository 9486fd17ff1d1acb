package store

import (
	"bytes"
	"errors"
	"io"
	"io/fs"
	"os"
	"slices"
	"strings"
	"testing"

	"github.com/aws/aws-sdk-go-v2/service/s3"
	"gocloud.dev/blob"

	"github.com/plumb/plumb"
	"github.com/plumb/plumb/beam/internal/s3test"
	"github.com/plumb/plumb/beam/internal/testkit"
	"github.com/plumb/plumb/remote"
)

func check(t *testing.T, err error) {
	t.Helper()
	if err != nil {
		t.Fatal(err)
	}
}

// A realStore writes as a job does, and names each object in both of the ways in which it can be read.
type realStore struct {
	*s3test.Real
	folder Folder
}

func (s realStore) put(t *testing.T, key string, content []byte) {
	bucket, err := s.folder.Open(t.Context(), true)
	check(t, err)
	defer bucket.Close()
	check(t, bucket.WriteAll(t.Context(), key, content, &blob.WriterOptions{BufferSize: 5 << 20})) // a larger one goes in parts
}

func (s realStore) names(t *testing.T, key string) []string {
	signed, err := s3.NewPresignClient(s.Client).PresignGetObject(t.Context(), &s3.GetObjectInput{Bucket: s.Bucket, Key: &key})
	check(t, err)
	return []string{s.URL(key), signed.URL}
}

func TestARealS3Server(t *testing.T) {
	server := s3test.StartReal(t)
	folder, err := ParseFolder(server.URL(""))
	check(t, err)
	s := realStore{server, folder}
	t.Run("objects of any size", s.testSizes)
	t.Run("an index", s.testIndex)
	t.Run("replaced during a read", s.testReplaced)
	t.Run("refusals", s.testRefusals)
	t.Run("patterns", s.testPatterns)
}

func (s realStore) testSizes(t *testing.T) {
	for _, want := range [][]byte{nil, content[:10], bytes.Repeat(content, 60)} {
		s.put(t, "a b+é", want)
		for _, name := range s.names(t, "a b+é") {
			o := open(t, name, nil)
			if got, err := io.ReadAll(io.NewSectionReader(o, 0, o.Size())); err != nil || !bytes.Equal(got, want) {
				t.Errorf("%s: got %d bytes of %d, and %v", o.Name(), len(got), len(want), err)
			}
		}
	}
}

func (s realStore) testIndex(t *testing.T) {
	path, _ := testkit.Grid(t, 60)
	file, err := os.ReadFile(path)
	check(t, err)
	s.put(t, "grid.plumb", file)
	for _, name := range s.names(t, "grid.plumb") {
		ix, err := OpenIndex(t.Context(), name, 0)
		check(t, err)
		defer ix.Close()
		if got, err := ix.Locate(plumb.Point{50.5, 7.5}); err != nil || !slices.Equal(got, []plumb.ID{plumb.IntID(50*60 + 7)}) {
			t.Errorf("%s: got %v and %v", ix.Object.Name(), got, err)
		}
		_, err = ix.Check(t.Context())
		check(t, err)
	}
}

func (s realStore) testReplaced(t *testing.T) {
	for _, replacement := range [][]byte{bytes.Repeat([]byte("x"), len(content)), content[:100], nil} {
		for _, name := range s.names(t, "changing") {
			s.put(t, "changing", content)
			o := open(t, name, nil)
			_, err := o.ReadAt(make([]byte, 10), 100_000)
			check(t, err)
			s.put(t, "changing", replacement)
			if _, err := o.ReadAt(make([]byte, 10), 290_000); !errors.Is(err, remote.ErrChanged) {
				t.Errorf("%s, replaced by %d bytes: got %v", o.Name(), len(replacement), err)
			}
		}
	}
}

func (s realStore) testRefusals(t *testing.T) {
	for _, name := range s.names(t, "missing") {
		if _, err := Open(t.Context(), name, nil); !errors.Is(err, fs.ErrNotExist) {
			t.Errorf("a missing object gave %v", err)
		}
	}
	s.put(t, "private", content)
	unsigned, _, _ := strings.Cut(s.names(t, "private")[1], "?")
	if _, err := Open(t.Context(), unsigned, nil); !errors.Is(err, fs.ErrPermission) {
		t.Errorf("a URL with no signature gave %v", err)
	}
}

func (s realStore) testPatterns(t *testing.T) {
	for _, key := range []string{"day-2.csv", "day-1.csv", "day-3/inner.csv"} {
		s.put(t, key, content[:1])
	}
	if got, err := s.folder.Match(t.Context(), "day-*"); err != nil || !slices.Equal(got, []string{"day-1.csv", "day-2.csv"}) {
		t.Errorf("got %q and %v", got, err)
	}
}
