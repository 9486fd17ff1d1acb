// Package worker is the engine's side of the Python package, which runs "plumb worker" and talks to
// it through its standard input and output. The two ship together, so the protocol is not promised.
//
// Both directions carry frames: a kind and a length, each a little-endian uint32, and that many bytes.
// A message frame holds JSON, and a data frame holds bytes.
//
//   - A request is a message, the data frames of its body, and an empty data frame.
//   - A reply is a data frame for each batch of answers, and then a message. A batch is its number of
//     lines, and then each Arrow buffer after its length, padded to 8 bytes. These numbers are uint64s.
//
// The first request builds an index, or opens one for the requests that follow. Batches may be sent
// before a body has all been read. When the input ends, any work is given up.
package worker

import (
	"bufio"
	"context"
	"encoding/binary"
	"encoding/json"
	"errors"
	"io"
	"strings"
	"sync"

	"github.com/plumb/plumb/internal/join/answers"
	"github.com/plumb/plumb/internal/storage/scratch"
)

const (
	messageFrame, dataFrame = 1, 2
	maxMessage              = 64 << 20
	bufferSize              = 256 << 10
)

// A Setting is the name of a flag, and a value for it.
type Setting [2]string

// A request has the members that its Do needs.
type request struct {
	Do       string
	Settings []Setting

	// For build and open. An argument with no path is so many bytes of the body.
	Arguments []struct {
		Path string
		Size int64
	}

	// For columns, locate and track.
	Names   []string // of all the caller's columns
	Located bool     // the caller knows which column has the points

	// For locate and track.
	Name     string // of the points, in messages
	Encoding string // of the body: pairs or parquet
	Geometry bool   // a table of features is to have theirs
}

// A message ends a reply.
type message struct {
	Error    string   `json:"error,omitempty"`
	Warnings []string `json:"warnings,omitempty"`

	// For open.
	Features int64    `json:"features,omitempty"`
	Fields   []string `json:"fields,omitempty"`
	CRS      string   `json:"crs,omitempty"`

	// For columns: which to send, and the settings for a table of just those.
	Coordinates []int     `json:"coordinates,omitempty"`
	Plain       bool      `json:"plain,omitempty"` // they are x and y, and may be sent as pairs
	Others      []int     `json:"others,omitempty"`
	Settings    []Setting `json:"settings,omitempty"`

	// For locate and track. Unless the answers stand alone, their first column says which row each goes beside.
	Columns    []*answers.ArrowColumn `json:"columns,omitempty"`
	Standalone bool                   `json:"standalone,omitempty"`
}

// A Conn is the worker's end of the pipes.
type Conn struct {
	in   *bufio.Reader
	out  *bufio.Writer
	word func(error) string

	inBody bool // the empty frame is yet to come
	left   int  // bytes of the present data frame

	// The scratch copies of the present request's body, and the path and the user's name of each.
	copies []*scratch.File
	names  []string

	mu       sync.Mutex // guards warnings
	warnings []error
}

// NewConn returns a Conn, and a context that ends with ctx or with the input.
// word gives the text of an error or a warning.
func NewConn(ctx context.Context, in io.Reader, out io.Writer, word func(error) string) (*Conn, context.Context) {
	ctx, cancel := context.WithCancel(ctx)
	// A goroutine does the reading, so that the input's end is seen during long work, and that of ctx during a read.
	piped, pipe := io.Pipe()
	context.AfterFunc(ctx, func() { pipe.CloseWithError(ctx.Err()) })
	go func() {
		defer cancel()
		bufio.NewReaderSize(struct{ io.Reader }{in}, bufferSize).WriteTo(pipe)
	}()
	return &Conn{in: bufio.NewReaderSize(piped, bufferSize), out: bufio.NewWriterSize(out, 4096), word: word}, ctx
}

// Warn keeps a warning for the present reply. Any goroutine may call it.
func (c *Conn) Warn(warning error) {
	c.mu.Lock()
	defer c.mu.Unlock()
	c.warnings = append(c.warnings, warning)
}

func (c *Conn) readHeader(want uint32) (length int, err error) {
	var header [8]byte
	if _, err := io.ReadFull(c.in, header[:]); err != nil {
		return 0, err
	}
	kind, size := binary.LittleEndian.Uint32(header[:]), binary.LittleEndian.Uint32(header[4:])
	if kind != want || size > maxMessage {
		return 0, errors.New("this command serves the Python package, and its input is not a request")
	}
	return int(size), nil
}

// next waits for a request. Its body is then read from the Conn.
func (c *Conn) next() (*request, error) {
	length, err := c.readHeader(messageFrame)
	if err != nil {
		return nil, err
	}
	text := make([]byte, length)
	if _, err := io.ReadFull(c.in, text); err != nil {
		return nil, err
	}
	c.inBody = true
	r := new(request)
	return r, json.Unmarshal(text, r)
}

// Read reads the body of the present request.
func (c *Conn) Read(p []byte) (n int, err error) {
	if c.inBody && c.left == 0 {
		if c.left, err = c.readHeader(dataFrame); err != nil {
			return 0, err
		}
		c.inBody = c.left > 0
	}
	if !c.inBody {
		return 0, io.EOF
	}
	n, err = c.in.Read(p[:min(len(p), c.left)])
	c.left -= n
	return n, err
}

// keep copies part of the body to a file that lasts until the reply, whose messages call it by the name.
func (c *Conn) keep(part io.Reader, name, tempDir string) (path string, err error) {
	file, err := scratch.Copy(tempDir, part)
	if err != nil {
		return "", err
	}
	c.copies, c.names = append(c.copies, file), append(c.names, file.Name(), name)
	return file.Name(), nil
}

func (c *Conn) writeHeader(kind uint32, length int) {
	c.writeNumber(uint64(kind) | uint64(length)<<32)
}

// writeNumber leaves any error for the next Flush.
func (c *Conn) writeNumber(n uint64) {
	c.out.Write(binary.LittleEndian.AppendUint64(c.out.AvailableBuffer(), n))
}

func (c *Conn) sendBatch(lines int, buffers [][]byte) (err error) {
	var zeros [8]byte
	length := 8
	for _, buffer := range buffers {
		length += 8 + len(buffer) + -len(buffer)&7
	}
	c.writeHeader(dataFrame, length)
	c.writeNumber(uint64(lines))
	for _, buffer := range buffers {
		c.writeNumber(uint64(len(buffer)))
		c.out.Write(buffer)
		_, err = c.out.Write(zeros[:-len(buffer)&7]) // an earlier error is repeated
	}
	return err
}

// reply skips what is left of the request, and ends the reply with the warnings and any failure.
func (c *Conn) reply(m message, failure error) error {
	for _, file := range c.copies {
		file.Close()
	}
	names := strings.NewReplacer(c.names...)
	c.copies, c.names = nil, nil
	if _, err := io.Copy(io.Discard, c); err != nil {
		return err
	}
	if failure != nil {
		m = message{Error: names.Replace(c.word(failure))}
	}
	c.mu.Lock()
	for _, warning := range c.warnings {
		m.Warnings = append(m.Warnings, names.Replace(c.word(warning)))
	}
	c.warnings = nil
	c.mu.Unlock()
	text, err := json.Marshal(m)
	if err != nil {
		return err
	}
	c.writeHeader(messageFrame, len(text))
	c.out.Write(text)
	return c.out.Flush()
}
