// Package unpack opens the members of zip archives, and limits how far any archive may expand.
package unpack

import (
	"archive/zip"
	"errors"
	"fmt"
	"io"
	"path"
	"strings"
)

// A member may unpack to freeBytes, and past that to maxRatio times its packed size.
// Real files reach a ratio of about 10, blank tables 200, and deflate at most 1032.
const (
	freeBytes = 256 << 20
	maxRatio  = 500
	// MaxDepth is how many archives may lie round a file.
	MaxDepth = 2
)

// The errors for the limits.
var (
	ErrTooFar  = errors.New("it unpacks to more than the limit of 256 MiB and 500 times its size; unpack it first if it is sound")
	ErrTooDeep = errors.New("archives are nested deeper than the limit of 2")
)

// Limit returns a reader of unpacked that fails once it has given too much. packed reports the
// bytes of the outermost file, so that archives within archives cannot multiply their ratios.
func Limit(unpacked io.Reader, packed func() int64) io.Reader {
	return &limited{in: unpacked, packed: packed}
}

type limited struct {
	in     io.Reader
	packed func() int64
	given  int64
}

func (l *limited) Read(p []byte) (int, error) {
	n, err := l.in.Read(p)
	l.given += int64(n)
	if l.given > freeBytes && l.given/maxRatio > l.packed() {
		return 0, ErrTooFar
	}
	if err == io.ErrUnexpectedEOF {
		err = errors.New("the archive is cut off")
	}
	return n, err
}

// A Zip is an open zip archive.
type Zip struct {
	// Names has the path of each member, with forward slashes.
	Names   []string
	members []*zip.File
}

// OpenZip reads an archive's directory.
func OpenZip(file io.ReaderAt, size int64) (*Zip, error) {
	archive, err := zip.NewReader(file, size)
	if err != nil && !errors.Is(err, zip.ErrInsecurePath) { // no member's name is ever used as a path
		return nil, fmt.Errorf("the zip archive is damaged or cut off: %w", err)
	}
	z := &Zip{members: archive.File}
	for _, member := range archive.File {
		z.Names = append(z.Names, strings.ReplaceAll(member.Name, `\`, "/"))
	}
	return z, nil
}

// Size returns the unpacked size of member i.
func (z *Zip) Size(i int) int64 { return int64(z.members[i].UncompressedSize64) }

// Open opens member i, unless its sizes pass the limit. Reading past its stated size fails.
// The error starts with the member's name.
func (z *Zip) Open(i int) (content io.ReadCloser, err error) {
	const flagEncrypted = 1
	member := z.members[i]
	switch size := member.UncompressedSize64; {
	case member.Flags&flagEncrypted != 0:
		err = errors.New("it is encrypted; unpack it first")
	case size > freeBytes && size/maxRatio > member.CompressedSize64:
		err = ErrTooFar
	default:
		content, err = member.Open()
	}
	if errors.Is(err, zip.ErrAlgorithm) {
		err = fmt.Errorf("it is packed by method %d, not deflate; unpack it first", member.Method)
	}
	if err != nil {
		return nil, fmt.Errorf("%s: %w", z.Names[i], err)
	}
	return content, nil
}

// IsHidden reports whether a member is one that a system adds unasked.
func IsHidden(name string) bool {
	return strings.HasPrefix(path.Base(name), ".") || strings.Contains("/"+name, "/__MACOSX/")
}

// Extension returns that of a file's name in lower case, or the one before it if it is .gz.
func Extension(name string) string { return path.Ext(strings.TrimSuffix(strings.ToLower(name), ".gz")) }
