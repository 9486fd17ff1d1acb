package points

import (
	"bufio"
	"bytes"
	"errors"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/plumb/plumb/internal/base/advice"
	"github.com/plumb/plumb/internal/format/source"
	"github.com/plumb/plumb/internal/format/textenc"
	"github.com/plumb/plumb/internal/storage/scratch"
)

var errSpreadsheet = errors.New("this is a workbook in a format that plumb does not read, or has a password; save it as .xlsx or CSV")

// The first bytes of the formats that are not text.
const (
	gzipMagic       = "\x1f\x8b"
	parquetMagic    = "PAR1\x15" // with the start of a page or of the footer, so that no header is taken for it
	zipMagic        = "PK\x03\x04"
	shapefileMagic  = "\x00\x00\x27\x0a"
	flatGeobufMagic = "fgb\x03"
	sqliteMagic     = "SQLite format 3"
	excel97Magic    = "\xd0\xcf\x11\xe0"
)

func (r *Reader) openPath(path string) error {
	file, err := os.Open(path)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, file.Close)
	info, err := file.Stat()
	if err != nil {
		return err
	}
	if !info.IsDir() && !info.Mode().IsRegular() {
		return r.openPipe(file)
	}
	r.path = path
	r.rememberPath(path)
	if info.IsDir() {
		return r.openFolder(path)
	}
	if extension := strings.ToLower(filepath.Ext(path)); extension == ".dbf" || extension == ".shx" {
		return r.openLayer(nil, r.opts.Encoding)
	}
	r.total.Store(info.Size())
	return r.openStream(counter{of: r, stream: file}, file)
}

// rememberPath notes a file that has all the rows, unless one round it is known.
func (r *Reader) rememberPath(path string) {
	if layer := r.opts.Layer; r.reopen == nil {
		r.reopen = func(again *Reader) error {
			again.opts.Layer = layer
			return again.openPath(path)
		}
	}
}

// seekable returns file, or a scratch copy of in if that is nil.
func (r *Reader) seekable(in io.Reader, file *os.File) (*os.File, error) {
	if file != nil {
		return file, nil
	}
	copied, err := scratch.Copy(r.opts.TempDir, r.limitUnpacking(in))
	if err != nil {
		return nil, err
	}
	r.closers = append(r.closers, copied.Close)
	r.rememberPath(copied.Name())
	return copied.File, nil
}

func (r *Reader) openPipe(pipe io.Reader) error {
	in := counter{of: r, stream: pipe}
	if _, isInMemory := pipe.(*strings.Reader); !isInMemory {
		in.stream = newFeed(r.ctx, pipe, r.pause)
	}
	if r.opts.Keep != KeepAllColumns {
		return r.openStream(in, nil)
	}
	file, err := scratch.Copy(r.opts.TempDir, in)
	if err != nil {
		return err
	}
	r.closers = append(r.closers, file.Close)
	r.done.Store(0)
	return r.openPath(file.Name())
}

// openStream tells the format of in. If file is not nil, in is its content.
func (r *Reader) openStream(in io.Reader, file *os.File) error {
	buffered := bufio.NewReaderSize(in, feedBuffer)
	if starts(buffered, gzipMagic) {
		return r.openGzip(buffered)
	}
	if _, err := buffered.Peek(1); err == io.EOF {
		return errors.New("the file is empty")
	} else if err != nil {
		return err
	}
	switch {
	case starts(buffered, parquetMagic):
		file, err := r.seekable(buffered, file)
		if err != nil {
			return err
		}
		return r.openParquet(file)
	case starts(buffered, excel97Magic):
		return errSpreadsheet
	case starts(buffered, zipMagic):
		return r.openZip(buffered, file)
	case starts(buffered, shapefileMagic), starts(buffered, sqliteMagic), starts(buffered, flatGeobufMagic):
		if file != nil {
			return r.openLayer(nil, r.opts.Encoding)
		}
		return r.openLayer(r.limitUnpacking(buffered), r.opts.Encoding)
	}
	return r.openText(buffered)
}

func (r *Reader) openText(buffered *bufio.Reader) error {
	if startsAsXML(buffered) {
		return r.openXML(buffered)
	}
	text, err := textenc.NewReader(buffered, r.opts.Encoding, r.noteGuess)
	if err != nil {
		return err
	}
	buffered = bufio.NewReader(text)
	if startsAsJSON(buffered) {
		return r.openJSON(buffered)
	}
	return r.openDelimited(buffered)
}

func (r *Reader) noteGuess() {
	r.guessed = true
	if r.opts.Keep != KeepPoints {
		r.warn(&advice.Fault{Remedy: advice.NamePointsEncoding, Err: source.ErrGuessedEncoding})
	}
}

// starts reports whether magic comes next. It waits for no byte after one that differs.
func starts(in *bufio.Reader, magic string) bool {
	for n := 1; n <= len(magic); n++ {
		if head, _ := in.Peek(n); string(head) != magic[:n] {
			return false
		}
	}
	return true
}

// startsAsJSON reports whether an object, or an array of them, comes next. A header
// such as [x],[y] is not taken for one.
func startsAsJSON(in *bufio.Reader) bool {
	for n := 1; ; n++ {
		head, err := in.Peek(n)
		if err != nil {
			return false
		}
		switch string(bytes.Join(bytes.Fields(head), nil)) {
		case "", "[":
		case "{", "[{", "[]", "\x1e":
			return true
		default:
			return false
		}
	}
}

// A counter reports a Reader's progress through a stream, and stops when its context does.
type counter struct {
	of       *Reader
	stream   io.Reader
	unpacked bool // the stream is a member of an archive
}

func (c counter) Read(p []byte) (int, error) {
	if err := c.of.ctx.Err(); err != nil {
		return 0, err
	}
	n, err := c.stream.Read(p)
	c.of.done.Add(int64(n))
	if !c.unpacked {
		c.of.packed.Add(int64(n))
	}
	return n, err
}
